import fs from "node:fs";
import path from "node:path";
import { isFile, isInside, realLocation, realPath } from "../../server/base/paths";
import { encodePath, resolveImages } from "../markdown/images";
import { placeFigures } from "../project/figures";
import { checkInProject, checkNotSources, figureFile, siteOf } from "../project/layout";
import { formatSettings } from "../project/pageOptions";
import { withoutHiddenOutput } from "../provenance/hiddenOutput";
import { reportFileOf } from "../provenance/runReport";
import type { Warning } from "../run/progress";
import { digestFigure } from "../system/digest";
import type { OutputFile } from "../system/fileChanges";
import { renderPage, type PageSetting } from ".";
import { dataAddress, imageTypeOf } from "./embedding";
import { findText } from "./findText";
import { decoratePage } from "./format/decorate";
import type { KnittedDocument } from "./knitDocument";
import { planCopies, planResources, replaceLinks, type Copy } from "./links";
import { asOneFile } from "./oneFile";
import type { PageRecord } from "./record";

export interface PageFiles {
  page: OutputFile;
  /** A page that is one file has no need of them. */
  figures: OutputFile[];
  isOneFile: boolean;
  /** Its libraries and its report. */
  others: OutputFile[];
  /** The user's files that it links to, and those that its site takes in any case. */
  copies: Copy[];
  resources: Copy[];
  /** The user's files that it embeds or links to, as absolute paths. */
  inputs: string[];
  warnings: Warning[];
}

/** Everything that makes up the page at `file`. Writes nothing. */
export function planPage(knitted: KnittedDocument, file: string, record?: PageRecord): PageFiles {
  const { notebook, rendered } = knitted;
  const { document, project } = notebook;
  const directory = path.dirname(file);
  for (const figure of knitted.figures) figureFile(notebook, directory, figure.path);
  const steps = knitted.runRecords && withoutHiddenOutput(notebook, knitted.runRecords.steps);
  const shown = steps?.flatMap(({ output }) => output.figures) ?? knitted.figures;
  const links = placeFigures(notebook, shown);
  const figures = shown.map((figure) =>
    steadyFigure(
      figureFile(notebook, directory, links.get(figure.path) ?? figure.path),
      figure.content,
    ),
  );

  const warnings = new Map<string, Warning>();
  const onWarning = (message: string, near?: string): void => {
    const location = (near && findText(notebook, near)) || { file: document.file, line: 1 };
    warnings.set(message, { message, location });
  };
  const inputs: string[] = [];
  const figureLinks = new Set(links.values());
  const embed = (imagePath: string): string | undefined => {
    // Authors write image paths from the notebook, from the knit directory, or from the page.
    const folders = [path.dirname(document.file), project.knitDirectory, directory];
    const image = [imagePath, imagePath.replace(/[?#].*/, "")]
      .flatMap((name) => folders.map((folder) => path.resolve(folder, name)))
      .find((candidate) => imageTypeOf(candidate) && isFile(candidate));
    if (image) inputs.push(image);
    else onWarning(`the image ${imagePath} was not found`, imagePath);
    return image && dataAddress(image, fs.readFileSync(image));
  };
  const embeds = !rendered && wantsOneFile(knitted, file);
  const isInOutput = isInside(realPath(project.outputDirectory), realPath(directory));
  const setting: PageSetting = {
    file: realLocation(file),
    site: isInOutput && !embeds ? realPath(project.outputDirectory) : undefined,
    record,
    resolveImage(imagePath) {
      const link = rendered && figureLinks.has(imagePath) ? imagePath : links.get(imagePath);
      return link ? encodePath(link) : embed(imagePath);
    },
    figureFiles: new Map(
      [...figureLinks].map((link) => [link, realLocation(path.join(directory, link))]),
    ),
    onWarning,
  };
  const { html, libraries } = rendered
    ? renderFormatPage(knitted, setting, inputs)
    : renderPage(knitted, setting);
  inputs.push(...libraries.inputs);

  const report = record && {
    file: reportFileOf(file),
    content: `${JSON.stringify(record.report, undefined, 1)}\n`,
  };
  const planned = [file, reportFileOf(file), ...[...figures, ...libraries.files].map(fileOf)];
  const copies = planCopies(html, notebook, {
    directory: path.dirname(setting.file),
    boundary: setting.site ?? path.dirname(setting.file),
    planned: new Set(planned.map(realLocation)),
    // An image has had its warning.
    onWarning(message, near) {
      if (!warnings.has(`the image ${near} was not found`)) onWarning(message, near);
    },
  });
  const resources = planResources(rendered?.resources ?? [], notebook).filter(
    (resource) => !planned.includes(resource.file),
  );
  const beside = [...libraries.files, ...copies, ...resources].map(fileOf);
  for (const other of beside) checkInProject(notebook, directory, other);
  checkNotSources(notebook, knitted.codeFiles, [file, ...figures.map(fileOf), ...beside]);

  const located = [...figures, ...libraries.files, ...(embeds ? copies.map(readCopy) : [])];
  const content = embeds ? asOneFile(html, directory, located) : html;
  return {
    page: { file, content },
    figures,
    isOneFile: embeds || (!!rendered && !loadsFiles(html)),
    others: [...(embeds ? [] : libraries.files), ...(report ? [report] : [])],
    copies: embeds ? copies.filter(({ file: copy }) => linksTo(content, directory, copy)) : copies,
    resources,
    inputs: [...inputs, ...copies.map(({ source }) => source)],
    warnings: [...warnings.values()],
  };
}

export function readCopy({ file, source }: Copy): OutputFile {
  return { file, content: fs.readFileSync(source) };
}

/** A PDF or SVG that differs only in when it was drawn stays as it is, so git sees no change. */
function steadyFigure(file: string, content: Uint8Array): OutputFile {
  const present = /\.(pdf|svg)$/i.test(file) && isFile(file) && fs.readFileSync(file);
  return {
    file,
    content: present && digestFigure(present) === digestFigure(content) ? present : content,
  };
}

const fileOf = ({ file }: { file: string }): string => file;

/** Adds to `inputs` the images that pandoc has put into the page itself. */
function renderFormatPage(
  knitted: KnittedDocument,
  setting: PageSetting,
  inputs: string[],
): ReturnType<typeof renderPage> {
  const { notebook, markdown } = knitted;
  const rendered = knitted.rendered as NonNullable<KnittedDocument["rendered"]>;
  const { knitDirectory, outputDirectory } = notebook.project;
  const folders = [path.dirname(notebook.document.file), knitDirectory, outputDirectory];
  const note = (link: string): undefined => {
    const found = folders.map((folder) => path.resolve(folder, link)).find(isFile);
    if (found && !setting.figureFiles.has(link)) inputs.push(found);
  };
  const drawn = new Set(knitted.figures.map((figure) => figure.path));
  const images = markdown.replace(
    /!\[(?:[^\]]|\](?!\())*\]\(<?([^)>"]*?)(?:>| +"[^"]*")?\)/g,
    '<img src="$1">',
  );
  replaceLinks(images, (link, tag) => (tag === "a" || drawn.has(link) ? undefined : note(link)));

  const directory = path.dirname(setting.file);
  const files = rendered.others.map((made) => ({
    file: path.join(directory, made.path),
    content: made.content,
  }));
  const made = new Set(rendered.others.map((each) => each.path));
  const html = resolveImages(decoratePage(knitted, rendered, setting), (link) =>
    made.has(link) ? undefined : setting.resolveImage(link),
  );
  return { html, libraries: { head: [], files, inputs: [] } };
}

function wantsOneFile({ notebook, isOneFile }: KnittedDocument, file: string): boolean {
  const settings = formatSettings(notebook.document.frontMatter?.data ?? {}, "html");
  const isAsked = settings.self_contained === true || settings.embed_resources === true;
  return !!isOneFile || (isAsked && !siteOf(notebook, file));
}

function loadsFiles(html: string): boolean {
  let loads = false;
  replaceLinks(html, (_, tag) => void (loads ||= tag !== "a"));
  return loads;
}

function linksTo(html: string, directory: string, file: string): boolean {
  let links = false;
  replaceLinks(
    html,
    (link) => void (links ||= realLocation(path.resolve(directory, link)) === file),
  );
  return links;
}
