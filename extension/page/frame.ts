// What every page of the site has around its content.
import fs from "node:fs";
import { assetPath } from "../../server/base/assets";
import { withoutHome } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { escapeHtml } from "../markdown/html";
import { digest } from "../system/digest";
import type { PageRecord } from "./record";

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
  const lines = [
    "<!doctype html>",
    `<html lang="${escapeHtml(language ?? "en")}">`,
    "<head>",
    '<meta charset="utf-8">',
    meta("viewport", "width=device-width, initial-scale=1"),
    meta("color-scheme", "light dark"),
    ...renderMetaTags(facts),
    `<title>${escapeHtml(title)}</title>`,
    `<style>${readAsset("site.css")}</style>`,
    ...head,
    "</head>",
    `<body class="${["selvage-page", "selvage-standalone", ...bodyClasses].join(" ")}">`,
    ...body,
    `<script>${readAsset("site.js")}</script>`,
    "</body>",
    "</html>\n",
  ];
  return withoutHome(lines.filter(Boolean).join("\n"), escapeHtml);
}

export function readAsset(name: string): string {
  return fs.readFileSync(assetPath("media", name), "utf8").trim();
}

export function factsOf({ project }: Notebook, record?: PageRecord): Frame["facts"] {
  const { report } = record ?? {};
  return { seed: project.seed, commit: report?.commit, report: report && digest(report) };
}

export function renderMetaTags(facts: Frame["facts"]): string[] {
  const own = Object.entries({ format: PAGE_FORMAT, ...facts }).flatMap(([name, value]) =>
    value === undefined ? [] : meta(`selvage-${name}`, value),
  );
  return [meta("generator", "Selvage"), ...own];
}

function meta(name: string, content: string | number): string {
  return `<meta name="${name}" content="${escapeHtml(String(content))}">`;
}

export function readFact(page: string, name: string): string | undefined {
  return new RegExp(`<meta name="selvage-${name}" content="([^"]*)">`).exec(page)?.[1];
}
