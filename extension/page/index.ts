import path from "node:path";
import { diskFiles } from "../../server/document/files";
import { withSingleWarnings, type Heading } from "../markdown/context";
import { splitFrontMatter, withFrontMatter } from "../markdown/frontMatter";
import { escapeHtml } from "../markdown/html";
import { encodePath, resolveImages, type ImageResolver } from "../markdown/images";
import { renderTitleBlock } from "../markdown/titleBlock";
import {
  findPageOptions,
  readNamedFile,
  renderContextOf,
  type PageOptions,
} from "../project/pageOptions";
import { reportFileOf } from "../provenance/runReport";
import type { Knitted } from "../run/results";
import { renderContent } from "./content";
import { factsOf, renderFrame } from "./frame";
import { mathsLibrary, planLibraries, type Libraries } from "./libraries";
import { renderNavbar } from "./navbar";
import type { PageRecord } from "./record";
import { renderFooter, renderReport, renderVariant } from "./report";

export interface PageSetting {
  file: string;
  /** The site's folder. Absent for a page that is written elsewhere, which gets no navbar. */
  site?: string;
  /** Absent for a run that was not watched. */
  record?: PageRecord;
  resolveImage: ImageResolver;
  figureFiles: Map<string, string>;
  onWarning(message: string, near?: string): void;
}

/** A whole HTML file. Unless its `date` asks, it holds no time of day, so the same run gives the same page. */
export function renderPage(
  knitted: Knitted,
  { file, site, record, resolveImage, figureFiles, onWarning }: PageSetting,
): { html: string; libraries: Libraries } {
  const { notebook } = knitted;
  const { document, project, variant } = notebook;
  const options = findPageOptions(notebook, diskFiles);
  const read = (files: string[]): string[] =>
    files.map((each) => readNamedFile(each, notebook, diskFiles));
  const headings: Heading[] = [];
  const given = withSingleWarnings({
    ...renderContextOf(notebook, options, diskFiles),
    ...{ resolveImage, onWarning, environment: process.env },
    figurePaths: knitted.figures.map((figure) => figure.path),
    chunkOutputs: [...(knitted.outputs ?? [])].flatMap(([block, { markdown }]) =>
      block.kind === "chunk" ? { label: block.label, markdown } : [],
    ),
    onHeading: (heading: Heading) => headings.push(heading),
  });
  const { html: titleBlock, title, body } = renderTitleBlock(knitted.markdown, given);
  const context = given.isQuarto
    ? withFrontMatter(given, splitFrontMatter(knitted.markdown).fields)
    : given;
  if (options.citationStyle && context.bibliography)
    onWarning(
      `the built-in page cites by author and date, and cannot follow ${options.citationStyle}`,
      options.citationStyle,
    );
  for (const address of options.remoteFiles)
    onWarning(`the built-in page fetches nothing, and does without ${address}`, address);
  const shownRecord = options.hidesReport ? undefined : record;
  const content = renderContent(knitted, body, context, figureFiles, shownRecord);

  const depth = site ? path.relative(site, file).split(path.sep).length - 1 : 0;
  const toSite = "../".repeat(depth);
  const hasMaths = (titleBlock + content).includes('<span class="katex">');
  const needed = [...(hasMaths ? [mathsLibrary()] : []), ...(knitted.htmlDependencies ?? [])];
  const libraries = planLibraries(needed, site ?? path.dirname(file), toSite, project.root);
  const contents = renderContents(headings, options);
  const { lang } = document.frontMatter?.data ?? {};
  const name = title ?? path.parse(document.file).name;
  const html = renderFrame({
    title: variant ? `${name} (${variant.name})` : name,
    language: typeof lang === "string" ? lang : undefined,
    facts: factsOf(notebook, record),
    head: [
      ...libraries.head,
      ...read(options.stylesheets).map((css) => `<style>${css}</style>`),
      ...read(options.includes.in_header),
    ],
    bodyClasses: contents && options.contentsFloat ? ["selvage-floating"] : [],
    body: [
      site ? renderNavbar(project, toSite) : "",
      `<main data-folding="${options.folding}">`,
      resolveImages(titleBlock, resolveImage),
      renderVariant(knitted),
      shownRecord ? renderReport(shownRecord, encodePath(path.basename(reportFileOf(file)))) : "",
      contents,
      ...read(options.includes.before_body),
      `<article>\n${content}</article>`,
      ...read(options.includes.after_body),
      "</main>",
      renderFooter(knitted, record),
    ],
  });
  return { html, libraries };
}

function renderContents(headings: Heading[], { contentsDepth }: PageOptions): string {
  const listed = headings.filter(({ level, isUnlisted }) => level <= contentsDepth && !isUnlisted);
  if (listed.length === 0) return "";
  const top = Math.min(...listed.map(({ level }) => level));
  const items = listed.map(
    ({ level, id, html }) =>
      `<li data-depth="${level - top}"><a href="#${escapeHtml(id)}">${html}</a></li>`,
  );
  return `<nav class="selvage-contents" aria-label="Contents"><ul>${items.join("")}</ul></nav>`;
}
