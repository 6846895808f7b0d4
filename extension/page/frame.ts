// What every page of the site has around its content.
import fs from "node:fs";
import { assetPath } from "../../server/base/assets";
import { withoutHome } from "../../server/base/paths";
import { escapeHtml } from "../markdown/html";

/** Goes up when a program that reads pages would have to change. */
const PAGE_FORMAT = 1;

export interface Frame {
  title: string;
  language?: string;
  /** `<meta>` names without their `selvage-` prefix. */
  facts: Record<string, string | number | undefined>;
  /** HTML, for the end of the head. */
  head?: string[];
  body: string[];
  bodyClasses?: string[];
}

/** Its styles and script are inside it, so that any past version opens as it was. */
export function renderFrame({
  title,
  language,
  facts,
  head = [],
  body,
  bodyClasses = [],
}: Frame): string {
  const asset = (name: string): string => fs.readFileSync(assetPath("media", name), "utf8").trim();
  const lines = [
    "<!doctype html>",
    `<html lang="${escapeHtml(language ?? "en")}">`,
    "<head>",
    '<meta charset="utf-8">',
    meta("viewport", "width=device-width, initial-scale=1"),
    meta("color-scheme", "light dark"),
    meta("generator", "Selvage"),
    ...Object.entries({ format: PAGE_FORMAT, ...facts }).map(([name, value]) =>
      value === undefined ? "" : meta(`selvage-${name}`, value),
    ),
    `<title>${escapeHtml(title)}</title>`,
    `<style>${asset("site.css")}</style>`,
    ...head,
    "</head>",
    `<body class="${["selvage-page", "selvage-standalone", ...bodyClasses].join(" ")}">`,
    ...body,
    `<script>${asset("site.js")}</script>`,
    "</body>",
    "</html>\n",
  ];
  return withoutHome(lines.filter(Boolean).join("\n"), escapeHtml);
}

function meta(name: string, content: string | number): string {
  return `<meta name="${name}" content="${escapeHtml(String(content))}">`;
}

export function readFact(page: string, name: string): string | undefined {
  return new RegExp(`<meta name="selvage-${name}" content="([^"]*)">`).exec(page)?.[1];
}
