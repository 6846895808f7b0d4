// The notebook's own part of a page: its Markdown, with what the record adds to chunks and figures.
import { randomUUID } from "node:crypto";
import { findOption } from "../../server/document/parse";
import { renderMarkdown, type RenderOptions } from "../markdown";
import { decodeEntities, escapeHtml } from "../markdown/html";
import { decodePath } from "../markdown/images";
import type { Knitted } from "../run/results";
import type { PageRecord } from "./record";
import { renderFigureVersions, renderProvenance } from "./report";

/** A paragraph or figure that holds nothing but images. */
const FIGURE_BLOCK =
  /<figure>[^]*?<\/figure>|<div class="figure"[^]*?<\/div>|<p>(?:\s*(?:<img [^>]*>|<!-- -->))+\s*<\/p>|^(?:<img [^>]*>)+$/gm;

/** `figureFiles` gives the file behind each figure's link. */
export function renderContent(
  knitted: Knitted,
  body: string,
  options: RenderOptions,
  figureFiles: Map<string, string>,
  record?: PageRecord,
): string {
  const mark = `selvage-${randomUUID()}`;
  const html = describeImages(
    renderMarkdown(record ? markChunks(knitted, body, mark) : body, options),
  );
  return record ? addRecord(html, mark, figureFiles, record) : html;
}

/** Puts each chunk's provenance at its mark, and each figure's past versions after it. */
export function addRecord(
  html: string,
  mark: string,
  figureFiles: Map<string, string>,
  record?: PageRecord,
): string {
  return html
    .replace(FIGURE_BLOCK, (block) => {
      if (!record) return block;
      const links = [...block.matchAll(/<img [^>]*?src="([^"]*)"/g)].map(([, link = ""]) => link);
      const files = links.flatMap(
        (link) => figureFiles.get(decodePath(decodeEntities(link))) ?? [],
      );
      return block + files.map((file) => renderFigureVersions(file, record)).join("");
    })
    .replace(
      new RegExp(`(<|&lt;)!--${mark} (\\d+)--(>|&gt;)`, "g"),
      (_, start: string, line: string) => {
        const chunk = record?.report.chunks.find(
          (each) => each.label && each.line === Number(line),
        );
        return record && chunk && start === "<" ? renderProvenance(chunk, record) : "";
      },
    );
}

/** Puts a comment before each chunk that shows something, unless it writes the text around it. */
export function markChunks({ outputs }: Knitted, body: string, mark: string): string {
  const pieces = [];
  let position = 0;
  for (const [block, { markdown }] of outputs ?? []) {
    const start = markdown.trim() ? body.indexOf(markdown, position) : -1;
    if (start < 0) continue;
    pieces.push(body.slice(position, start));
    const isText = block.kind === "prose" || findOption(block, "results")?.value === "asis";
    if (!isText && /^[\s>]*(```|:::|!\[|<(img|div|table)\b|\||Table:)/.test(markdown)) {
      const { indent, startLine } = block;
      pieces.push(`${indent}\n${indent}<!--${mark} ${startLine}-->\n${indent}\n`);
    }
    pieces.push(markdown);
    position = start + markdown.length;
  }
  return pieces.join("") + body.slice(position);
}

/** knitr gives a plot without a caption no text for those who cannot see it. */
function describeImages(html: string): string {
  return html.replace(/<script\b[^]*?<\/script>|<img (?![^>]*\balt=)[^>]*>/g, (tag) => {
    if (!tag.startsWith("<img")) return tag;
    const label = /src="(?!data:)[^"]*?([^"/]*)-\d+\.\w+"/.exec(tag)?.[1];
    const text = label ? `Plot of chunk ${decodePath(decodeEntities(label))}` : "Image";
    return tag.replace(/\s*\/?>$/, () => ` alt="${escapeHtml(text)}">`);
  });
}
