// The built-in page as a single file, for sending to someone.
import path from "node:path";
import type { OutputFile } from "../system/fileChanges";
import { imageTypeOf } from "./embedding";
import { replaceLinks, replaceStyleLinks } from "./links";

const TYPES: Record<string, string> = {
  ".css": "text/css",
  ".js": "text/javascript;charset=utf-8",
  ".html": "text/html",
  ".mp4": "video/mp4",
  ".webm": "video/webm",
  ".mp3": "audio/mpeg",
};

/** Puts into the page those of `files` that it loads. A link that the reader clicks stays one. */
export function asOneFile(html: string, directory: string, files: OutputFile[]): string {
  const contents = new Map(files.map(({ file, content }) => [file, content]));
  const addressOf = (file: string, within: string[]): string | undefined => {
    let content = contents.get(file);
    if (content === undefined || within.includes(file)) return undefined;
    const extension = path.extname(file).toLowerCase();
    if (extension === ".css")
      content = replaceStyleLinks(Buffer.from(content).toString(), (link) =>
        addressOf(path.resolve(path.dirname(file), link), [...within, file]),
      );
    const type = imageTypeOf(file) ?? TYPES[extension] ?? "application/octet-stream";
    return `data:${type};base64,${Buffer.from(content).toString("base64")}`;
  };
  return replaceLinks(html, (link, tag) =>
    tag === "a" ? undefined : addressOf(path.resolve(directory, link), []),
  );
}
