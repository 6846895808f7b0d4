// Which of rmarkdown's formats a run is for. R has the last word: only it can tell what one writes.
import fs from "node:fs";
import path from "node:path";
import type { Location } from "../../../server/base/location";
import type { Notebook } from "../../../server/document/model";
import { digest } from "../../system/digest";
import { findPandocProgram } from "../findPandoc";
import { findR } from "../findR";
import type { KernelSettings } from "../kernel";
import { findProgram } from "../program";
import {
  findNamedFormats,
  frontMatterLines,
  locateSetting,
  type NamedFormat,
} from "./namedFormats";

/** What the user asked for. Where there is none, it is the notebook's web page. */
export type FormatChoice =
  | { kind: "builtin" }
  /** The one that `rmarkdown::render` would take. */
  | { kind: "first" }
  | { kind: "extension"; extension: "docx" | "pdf" }
  | { kind: "named"; name: string };

/** For `choose_format` in r/formats/choose.R. A type, since it must pass as an `RValue`. */
export type FormatRequest = {
  /** To try in turn, until one writes a file with `extension`. */
  names: string[];
  extension?: string;
  frontMatter: string[];
  /** The folder of _site.yml. */
  site: string;
  pandoc: string;
};

/** Why the notebook's format is not used. */
export type Obstacle =
  | { kind: "no-r" | "no-pandoc" | "no-latex" | "shiny" | "book" | "no-page" }
  | { kind: "no-package"; name: string };

/** `isNamed`: the notebook or its settings name the format, rather than the user's command. */
export type FormatPlan = { name: string; location: Location; isNamed: boolean } & (
  { request: FormatRequest; formats: NamedFormat[] } | { request?: undefined; obstacle: Obstacle }
);

export type UsablePlan = Extract<FormatPlan, { request: FormatRequest }>;

const FORMAT_OF_EXTENSION = { docx: "word_document", pdf: "pdf_document" };

/** By custom a format's name tells what it writes. That saves making each one to find out. */
const WRITES: Record<string, RegExp> = {
  html: /html|slidy|ioslides/i,
  docx: /word|docx/i,
  pdf: /pdf|beamer/i,
  other: /(^|:|_)(latex|context|powerpoint|pptx|odt|rtf|md|markdown|github|epub)_|pptx/i,
};

const LATEX_ENGINES = ["pdflatex", "xelatex", "lualatex", "tectonic"];

/** Each makes many pages from many notebooks. */
const BOOKS = /^bookdown::(gitbook|bs4_book|html_book|tufte_html_book|html_chapters)$/;

function likelyExtension(name: string): string | undefined {
  const own = name.replace(/.*::/, "");
  return Object.keys(WRITES).find((extension) => WRITES[extension]?.test(own));
}

/** The first format's choice, or none where its name shows that it is the page. */
export function firstFormatOf(notebook: Notebook): FormatChoice | undefined {
  const [first] = findNamedFormats(notebook);
  return first && likelyExtension(first.name) !== "html" ? { kind: "first" } : undefined;
}

/** Undefined where no format is named or wanted. */
export function planFormat(
  notebook: Notebook,
  { target, format: choice, r }: Pick<KernelSettings, "target" | "format" | "r">,
): FormatPlan | undefined {
  const isQuarto = /\.qmd$/i.test(notebook.document.file);
  if (target === "md" || choice?.kind === "builtin" || isQuarto) return undefined;
  const named = findNamedFormats(notebook);
  const extension = choice ? (choice.kind === "extension" ? choice.extension : undefined) : "html";
  const formats = chooseCandidates(named, choice, extension, notebook);
  const first = formats[0] ?? named[0];
  if (!first) return undefined;
  const { name, location } = first;
  const common = { name, location, isNamed: first.settings.length > 0 };
  const pandoc = findPandocProgram();
  const { runtime, server } = notebook.document.frontMatter?.data ?? {};
  const refuse = (obstacle: Obstacle): FormatPlan => ({ ...common, obstacle });
  if (formats.length === 0) return refuse({ kind: "no-page" });
  if (BOOKS.test(name)) return refuse({ kind: "book" });
  if (/shiny/.test(JSON.stringify([runtime, server]))) return refuse({ kind: "shiny" });
  if (!findR(r)) return refuse({ kind: "no-r" });
  if (!pandoc) return refuse({ kind: "no-pandoc" });
  // A format that is asked for by name gets its try, since R may know of a TinyTeX.
  const needsLatex = choice?.kind !== "named" && likelyExtension(name) === "pdf";
  if (needsLatex && !LATEX_ENGINES.some(findProgram)) return refuse({ kind: "no-latex" });
  const request = {
    names: formats.map((format) => format.name),
    extension,
    frontMatter: frontMatterLines(notebook),
    site: notebook.project.sourceDirectory,
    pandoc,
  };
  return { ...common, request, formats };
}

function chooseCandidates(
  named: NamedFormat[],
  choice: FormatChoice | undefined,
  extension: string | undefined,
  notebook: Notebook,
): NamedFormat[] {
  const unnamed = (name: string): NamedFormat => ({
    name,
    location: locateSetting(notebook, "output"),
    settings: [],
  });
  if (choice?.kind === "first") return named.slice(0, 1);
  if (choice?.kind === "named") {
    const short = choice.name.replace(/^rmarkdown::/, "");
    const isMeant = ({ name }: NamedFormat): boolean => name.endsWith(`::${short}`);
    return [
      named.find(({ name }) => name === short) ?? named.find(isMeant) ?? unnamed(choice.name),
    ];
  }
  const possible = named.filter(({ name }) => (likelyExtension(name) ?? extension) === extension);
  return choice?.kind === "extension"
    ? [...possible, unnamed(FORMAT_OF_EXTENSION[choice.extension])]
    : possible;
}

/** These read nothing of the front matter before the chunks have run. */
const PLAIN_FORMAT = /^((rmarkdown|bookdown|workflowr)::)?\w+$/;

/** Changes whenever the format could set knitr up otherwise. */
export function digestFormat(plan: FormatPlan | undefined): string | undefined {
  if (!plan?.request) return undefined;
  const { request, formats } = plan;
  const { size, mtimeMs } = fs.statSync(request.pandoc);
  return digest(
    formats.map(({ name, settings }) => [name, settings.map(({ options }) => options)]),
    request.extension,
    request.names.every((name) => PLAIN_FORMAT.test(name)) || request.frontMatter,
    [path.basename(request.pandoc), size, mtimeMs],
  );
}
