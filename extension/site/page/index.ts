import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { assetPath } from "../../../server/document/assets";
import { describeRuntime } from "../../kernels/kernel";
import type { Knitted } from "../../run/results";
import { escapeHtml } from "../html";
import { resolveImages, type ImageResolver } from "../markdown/images";
import { renderMarkdown } from "../markdown";
import { renderTitleBlock } from "../markdown/titleBlock";

/** Goes up when a program that reads pages would have to change. */
const pageFormat = 1;

export interface PageOptions {
  /** Only for a page that was made from exactly this commit's sources. */
  sourceCommit?: string;
  resolveImage?: ImageResolver;
}

/** A whole HTML file. It holds no time of day, so the same run gives the same page. */
export function renderPage(knitted: Knitted, { sourceCommit, resolveImage }: PageOptions): string {
  const { document, project } = knitted.notebook;
  const { html: titleBlock, title, body } = renderTitleBlock(knitted.markdown);
  const content = resolveImages(titleBlock, resolveImage) + renderMarkdown(body, { resolveImage });
  const language = document.frontMatter?.data.lang;
  const lines = [
    "<!doctype html>",
    `<html lang="${escapeHtml(typeof language === "string" ? language : "en")}">`,
    "<head>",
    '<meta charset="utf-8">',
    meta("viewport", "width=device-width, initial-scale=1"),
    meta("color-scheme", "light dark"),
    meta("generator", "Selvage"),
    meta("selvage-format", pageFormat),
    meta("selvage-seed", project.seed),
    sourceCommit && meta("selvage-commit", sourceCommit),
    `<title>${escapeHtml(title ?? path.parse(document.file).name)}</title>`,
    `<style>${fs.readFileSync(assetPath("media", "page.css"), "utf8").trim()}</style>`,
    "</head>",
    '<body class="selvage-page selvage-standalone">',
    `<main>\n${content}</main>`,
    renderFooter(knitted, sourceCommit),
    "</body>",
    "</html>\n",
  ];
  return hideHome(lines.filter(Boolean).join("\n"));
}

/** The source commit that a page names. */
export function readSourceCommit(page: string): string | undefined {
  return /<meta name="selvage-commit" content="([\da-f]+)">/.exec(page)?.[1];
}

function meta(name: string, content: string | number): string {
  return `<meta name="${name}" content="${escapeHtml(String(content))}">`;
}

function renderFooter({ notebook, runtime, sessionInfo }: Knitted, sourceCommit?: string): string {
  const commit = sourceCommit
    ? `<code title="${sourceCommit}">${sourceCommit.slice(0, 7)}</code>`
    : "None: this page is an unpublished build";
  const fact = (name: string, html: string): string =>
    `<div><dt>${name}</dt><dd>${html}</dd></div>`;
  const lines = [
    '<footer class="selvage-footer">',
    "<h2>Reproducibility</h2>",
    "<dl>",
    fact("Seed", `<code>${notebook.project.seed}</code>`),
    fact("Source commit", commit),
    fact("Run with", escapeHtml(describeRuntime(runtime))),
    "</dl>",
    sessionInfo.trim() &&
      "<details><summary>Session information</summary>" +
        `<pre><code>${escapeHtml(sessionInfo.trimEnd())}</code></pre></details>`,
    "</footer>",
  ];
  return lines.filter(Boolean).join("\n");
}

/** Library paths and warnings give away the user's home folder; `~` says the same without it. */
function hideHome(html: string): string {
  const home = os.homedir().replace(/[\\/]+$/, "");
  if (path.dirname(home) === home || !path.isAbsolute(home)) return html;
  const pattern = escapeHtml(home)
    .split(/[\\/]/)
    .map((part) => part.replace(/[.*+?^${}()|[\]]/g, "\\$&"))
    .join("(?:/|\\\\{1,2})");
  return html.replace(new RegExp(`(?<![\\w.~/+<-])${pattern}(?![\\w+-]|\\.\\w)`, "g"), "~");
}
