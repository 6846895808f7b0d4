// Adds Selvage's report, provenance, figure versions and meta tags to a page of any format.
import path from "node:path";
import { withoutHome } from "../../../server/base/paths";
import { diskFiles } from "../../../server/document/files";
import { escapeHtml } from "../../markdown/html";
import { encodePath } from "../../markdown/images";
import { findPageOptions } from "../../project/pageOptions";
import { reportFileOf } from "../../provenance/runReport";
import type { Knitted } from "../../run/results";
import type { PageSetting } from "..";
import { addRecord } from "../content";
import { factsOf, readAsset, renderMetaTags } from "../frame";
import { renderFooter, renderReport, renderVariant } from "../report";
import type { Rendered } from "./renderer";

/** As html_document and pandoc's own template write it. */
const TITLE_BLOCK = /<(div|header) id="(?:header|title-block-header)"[^>]*>/;

export function decoratePage(
  knitted: Knitted,
  { content, mark }: Rendered,
  {
    file,
    site,
    record,
    figureFiles,
  }: Pick<PageSetting, "file" | "site" | "record" | "figureFiles">,
): string {
  const { notebook } = knitted;
  const shown = findPageOptions(notebook, diskFiles).hidesReport ? undefined : record;
  const link = encodePath(path.basename(reportFileOf(file)));
  const report = renderVariant(knitted) + (shown ? renderReport(shown, link) : "");
  const footer = renderFooter(knitted, record);
  const end = `<!--${mark} end-->`;

  let html = addRecord(Buffer.from(content).toString(), mark, figureFiles, shown);
  if (site) html = leadNavbarTo(html, path.relative(site, file).split(path.sep).length - 1);
  const titleEnd = findTitleEnd(html);
  // Slides and dashboards have no top or foot, so there both lie in a corner.
  const [top, foot] =
    titleEnd === undefined
      ? ["", `<div class="selvage-added selvage-corner">${report}${footer}</div>`]
      : [
          `\n<div class="selvage-added">${report}</div><!--selvage-text-->`,
          `<div class="selvage-added">${footer}</div>`,
        ];
  html = html.slice(0, titleEnd) + top + html.slice(titleEnd ?? html.length);
  const script = `<script>${readAsset("formatPage.js")}</script>\n`;
  const hasEnd = titleEnd !== undefined && html.includes(end);
  html = html.replace(end, () => (hasEnd ? foot : ""));
  html = insertBefore(html, html.lastIndexOf("</body>"), (hasEnd ? "" : foot) + script);
  const head = [
    ...renderMetaTags(factsOf(notebook, record)),
    `<style>${readAsset("formatPage.css")}</style>\n`,
  ];
  return withoutHome(insertBefore(html, findHeadEnd(html), head.join("\n")), escapeHtml);
}

/** A fragment has neither head nor body, and gets it at its end. */
function insertBefore(html: string, index: number, addition: string): string {
  return index < 0 ? html + addition : html.slice(0, index) + addition + html.slice(index);
}

/** A page that is one file has libraries in it, whose text may spell any tag. */
function withoutScripts(html: string): string {
  return html.replace(/<(script|style)\b[^]*?<\/\1>/g, ({ length }) => " ".repeat(length));
}

function findHeadEnd(html: string): number {
  return withoutScripts(html).indexOf("</head>");
}

function findTitleEnd(html: string): number | undefined {
  const bare = withoutScripts(html);
  const start = TITLE_BLOCK.exec(bare);
  if (!start) return undefined;
  const tags = new RegExp(`<(/?)${start[1]}\\b[^>]*>`, "g");
  tags.lastIndex = start.index;
  let depth = 0;
  for (const tag of bare.matchAll(tags)) {
    depth += tag[1] ? -1 : 1;
    if (depth === 0) return tag.index + tag[0].length;
  }
  return undefined;
}

/** rmarkdown writes the navbar's links as from the site's top, wherever the page is. */
function leadNavbarTo(html: string, depth: number): string {
  if (depth === 0) return html;
  return html.replace(/<div class="navbar [^]*?<!--\/\.navbar -->/, (navbar) =>
    navbar.replace(/\bhref="(?![a-z][a-z\d+.-]*:|[/#])/gi, `$&${"../".repeat(depth)}`),
  );
}
