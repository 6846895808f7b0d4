import path from "node:path";
import { decodePath, resolveImages } from "../markdown/images";

export const IMAGE_TYPES: Record<string, string> = {
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".svg": "image/svg+xml",
  ".webp": "image/webp",
  ".avif": "image/avif",
  ".bmp": "image/bmp",
};

/** knitr embeds a PDF figure too. */
const imageTypes: Record<string, string> = { ...IMAGE_TYPES, ".pdf": "application/pdf" };

export function imageTypeOf(file: string): string | undefined {
  return imageTypes[path.extname(file).toLowerCase()];
}

/** Undefined for a file that is no image. */
export function dataAddress(file: string, content: Uint8Array): string | undefined {
  const type = imageTypeOf(file);
  return type && `data:${type};base64,${Buffer.from(content).toString("base64")}`;
}

/** Puts a page's local images and style sheets into it. `read` takes a path from the page's folder. */
export async function embedAssets(
  html: string,
  read: (link: string) => Promise<Uint8Array | undefined>,
): Promise<string> {
  const sheet = /<link\b(?=[^>]*\brel="stylesheet")[^>]*\bhref="([^":]*)"[^>]*>/g;
  const links = new Set([...html.matchAll(sheet)].map(([, link = ""]) => decodePath(link)));
  resolveImages(html, (link) => void links.add(link));
  const contents = new Map<string, Uint8Array | undefined>();
  // Merely looking at a network path would make Windows log in to that host.
  for (const link of links) if (!/^[\\/]{2}/.test(link)) contents.set(link, await read(link));
  const withImages = resolveImages(html, (link) => {
    const content = contents.get(link);
    return content && dataAddress(link, content);
  });
  return withImages.replace(sheet, (_, link: string) =>
    // The viewer has KaTeX's own, with its fonts.
    link.includes("selvage-katex")
      ? ""
      : `<style>${Buffer.from(contents.get(decodePath(link)) ?? "").toString()}</style>`,
  );
}
