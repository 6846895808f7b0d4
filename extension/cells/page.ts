import fs from "node:fs";
import path from "node:path";
import { assetPath } from "../../server/base/assets";
import type { HtmlDependency } from "../kernels/items";
import { escapeHtml } from "../markdown/html";
import { IMAGE_TYPES } from "../page/embedding";
import type { OutputPart } from "./output";

const mediaTypes: Record<string, string> = {
  ...IMAGE_TYPES,
  ".woff": "font/woff",
  ".woff2": "font/woff2",
  ".ttf": "font/ttf",
  ".js": "text/javascript;charset=utf-8",
  ".css": "text/css;charset=utf-8",
};

const LARGEST_FILE = 30_000_000;
const staticPolicy = "default-src 'none'; style-src 'unsafe-inline' data:; font-src data:";
/** Widgets evaluate their own options as code, and maps load their tiles as images. */
const scriptPolicy =
  "script-src 'unsafe-inline' 'unsafe-eval' data:; worker-src blob:; img-src data: blob: https:";

/** Undefined for a kind of file that a page cannot show. */
export function dataAddress(file: string, content: Uint8Array | undefined): string | undefined {
  const type = mediaTypes[path.extname(file).toLowerCase()];
  return type && content && `data:${type};base64,${Buffer.from(content).toString("base64")}`;
}

export function fileAddress(file: string): string | undefined {
  const content = readSmallFile(file);
  if (!content || !file.endsWith(".css")) return dataAddress(file, content);
  const style = content.toString().replace(/url\(["']?([^"')?#]+)[^)]*\)/g, (whole, name) => {
    const linked = path.resolve(path.dirname(file), name);
    const address = dataAddress(linked, readSmallFile(linked));
    return address ? `url("${address}")` : whole;
  });
  return dataAddress(file, Buffer.from(style));
}

/** HTML as a page that holds all it needs, after a notice of anything that it has to do without. */
export function pageParts(
  body: string,
  dependencies: HtmlDependency[],
  isTrusted: boolean,
): OutputPart[] {
  const wantsScripts =
    /<script\b/i.test(body) || dependencies.some(({ scripts }) => scripts.length > 0);
  const hasScripts = wantsScripts && isTrusted;
  const notices = new Set<string>();
  if (wantsScripts && !isTrusted) notices.add("Scripts do not run in Restricted Mode.");
  const tagsOf = ({ name, directory, scripts, stylesheets, head }: HtmlDependency): string[] => {
    const addressOf = (file: string): string => {
      const address = directory && fileAddress(path.join(directory, file));
      if (!address) notices.add(`${file} of ${name} is not on this machine.`);
      return escapeHtml(address ?? "");
    };
    return [
      ...stylesheets.map((file) => `<link rel="stylesheet" href="${addressOf(file)}">`),
      ...scripts.map((file) => `<script src="${addressOf(file)}"></script>`),
      head,
    ];
  };
  const own = (name: string): string => fileAddress(assetPath(`media/${name}`)) ?? "";
  const policy = `${staticPolicy}; base-uri 'none'; form-action 'none'; ${hasScripts ? scriptPolicy : "img-src data:"}`;
  const distinct = new Map(dependencies.map((dependency) => [dependency.name, dependency]));
  const html = [
    '<!doctype html><html><head><meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    `<link rel="stylesheet" href="${own("notebookFrame.css")}">`,
    hasScripts ? `<script src="${own("notebookFrame.js")}"></script>` : "",
    ...(isTrusted ? [...distinct.values()].flatMap(tagsOf) : []),
    `</head><body>${body}</body></html>`,
  ].join("");
  return [
    ...[...notices].map((text): OutputPart => ({ kind: "notice", text })),
    { kind: "page", html, hasScripts },
  ];
}

function readSmallFile(file: string): Buffer | undefined {
  try {
    const status = fs.statSync(file);
    return status.isFile() && status.size <= LARGEST_FILE ? fs.readFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}
