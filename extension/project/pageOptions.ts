// How a page should look: the front matter's settings over those of _site.yml.
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { statOf } from "../../server/base/paths";
import { remember } from "../../server/base/remember";
import type { FileSource, Notebook } from "../../server/document/model";
import { readYaml } from "../../server/document/yaml";
import { readBibliography, readCsl } from "../markdown/bibliography";
import type { RenderContext } from "../markdown/context";
import {
  findQuartoContent,
  metadataOf,
  readVariables,
  recordOf,
  type QuartoContent,
} from "./quartoContent";

type Settings = Record<string, unknown>;

export interface PageOptions {
  /** 0 for no table of contents. */
  contentsDepth: number;
  contentsFloat: boolean;
  numbersSections: boolean;
  numbersByChapter: boolean;
  isBookdown: boolean;
  /** The `csl` file as it is named, which the built-in page cannot follow. */
  citationStyle?: string;
  /** Style sheets and bibliographies on the web, which it does not fetch. */
  remoteFiles: string[];
  quarto?: QuartoContent;
  folding: "none" | "show" | "hide";
  hidesReport: boolean;
  /** The repository's web address, where `_workflowr.yml` gives it. */
  repositoryAddress?: string;
  /** Absolute paths. */
  stylesheets: string[];
  bibliographies: string[];
  includes: Record<"in_header" | "before_body" | "after_body", string[]>;
}

export function readSettingsFile(file: string, files: FileSource): Settings {
  const yaml = readYaml(files.read(file) ?? "");
  return yaml.error ? {} : recordOf(yaml.data);
}

/** R Markdown keeps them under `output:`; Quarto at the top or under `format:`, with hyphens. */
export function formatSettings(data: Settings, format: "html" | "pdf" | "docx"): Settings {
  const formats = Object.entries({ ...recordOf(data.output), ...recordOf(data.format) });
  const own = formats.filter(([name]) => name.includes(format)).map(([, value]) => recordOf(value));
  const entries = [data, ...own.reverse()].flatMap((settings) => Object.entries(settings));
  return Object.fromEntries(entries.map(([name, value]) => [name.replaceAll("-", "_"), value]));
}

export function findPageOptions(notebook: Notebook, files: FileSource): PageOptions {
  const { document, project } = notebook;
  const quarto = findQuartoContent(notebook, files);
  const front = document.frontMatter?.data ?? {};
  const site = path.join(project.sourceDirectory, "_site.yml");
  const sources = [
    { file: site, data: readSettingsFile(site, files) },
    ...(quarto?.layers ?? []),
    { file: document.file, data: front },
  ];
  const layers = sources.map(({ file, data }) => ({
    file,
    settings: formatSettings(data, "html"),
  }));
  const all: Settings = Object.fromEntries(
    layers.flatMap(({ settings }) => Object.entries(settings)),
  );
  const output = sources.findLast(({ data }) => data.output)?.data.output;
  const formats = typeof output === "string" ? [output] : Object.keys(recordOf(output));
  const isBookdown = !quarto && formats.some((name) => name.startsWith("bookdown::"));
  const numbersSections = (all.number_sections ?? isBookdown) === true;
  const workflowr = {
    ...readSettingsFile(path.join(project.root, "_workflowr.yml"), files),
    ...recordOf(front.workflowr),
  };
  const filesOf = (setting: string, value = all[setting]): string[] => {
    const folder = path.dirname(
      layers.findLast(({ settings }) => setting in settings)?.file ?? site,
    );
    return [value]
      .flat()
      .filter((name): name is string => typeof name === "string" && !/^https?:/.test(name))
      .map((name) =>
        quarto && name.startsWith("/") && files.read(name) === undefined
          ? path.join(quarto.root, name)
          : path.resolve(folder, name),
      );
  };
  const included = (place: string): string[] => [
    ...filesOf("includes", recordOf(all.includes)[place] ?? []),
    ...(quarto ? filesOf(`include_${place}`) : []),
  ];
  const quartoFolding = all.code_fold === true ? "hide" : all.code_fold;
  const folding = all.code_folding ?? quartoFolding;
  const floats = !!all.toc_float || /\.qmd$/i.test(document.file);
  return {
    contentsDepth: all.toc === true ? Number(all.toc_depth) || 3 : 0,
    contentsFloat: floats,
    numbersSections,
    numbersByChapter:
      numbersSections &&
      (isBookdown ? all.global_numbering !== true : recordOf(all.crossref).chapters === true),
    isBookdown,
    citationStyle: typeof all.csl === "string" ? all.csl : undefined,
    remoteFiles: [all.css, all.bibliography]
      .flat()
      .map(String)
      .filter((name) => /^https?:/.test(name)),
    quarto,
    folding: folding === "show" || folding === "hide" ? folding : "none",
    hidesReport: workflowr.suppress_report === true,
    repositoryAddress: typeof workflowr.github === "string" ? workflowr.github : undefined,
    stylesheets: filesOf("css"),
    bibliographies: filesOf("bibliography"),
    includes: {
      in_header: included("in_header"),
      before_body: included("before_body"),
      after_body: included("after_body"),
    },
  };
}

/** The files that the page is made from, and that no code reads. */
export function filesOfOptions({
  stylesheets,
  bibliographies,
  includes,
  quarto,
}: PageOptions): string[] {
  return [
    ...stylesheets,
    ...bibliographies,
    ...Object.values(includes).flat(),
    ...(quarto?.files ?? []),
  ];
}

export function readNamedFile(file: string, { document }: Notebook, files: FileSource): string {
  const text = files.read(file);
  if (text !== undefined) return text;
  const message = `The page needs ${path.relative(path.dirname(document.file), file)}, which does not exist`;
  throw new UserError(message, { file: document.file, line: 1 });
}

const parseOnce = remember((input) => readBibliography(...(JSON.parse(input) as [string, string])));

/** What `prepareMarkdown` needs, for a page or for pandoc. */
export function proseContextOf(
  { document }: Notebook,
  { numbersSections, numbersByChapter, isBookdown, quarto }: PageOptions,
  files: FileSource,
  format: RenderContext["format"] = "html",
): RenderContext {
  const metadata = quarto ? metadataOf(quarto, format) : document.frontMatter?.data;
  const asksForTime = [metadata?.date, metadata?.["date-modified"]].includes("last-modified");
  return {
    ...{ format, metadata, numbersSections, numbersByChapter, isBookdown },
    isQuarto: quarto !== undefined,
    profiles: quarto?.profiles,
    variables: quarto && readVariables(quarto, files),
    modified: asksForTime ? statOf(document.file)?.mtimeMs : undefined,
  };
}

export function renderContextOf(
  notebook: Notebook,
  options: PageOptions,
  files: FileSource,
): RenderContext {
  const { references, nocite } = notebook.document.frontMatter?.data ?? {};
  const entries = [
    ...options.bibliographies.flatMap((file) =>
      parseOnce(JSON.stringify([file, readNamedFile(file, notebook, files)])),
    ),
    ...readCsl(references),
  ];
  return {
    ...proseContextOf(notebook, options, files),
    bibliography: entries.length > 0 ? new Map(entries) : undefined,
    uncited: [...String(nocite ?? "").matchAll(/@([^\s,;\]]+)/g)].map(([, key = ""]) => key),
  };
}
