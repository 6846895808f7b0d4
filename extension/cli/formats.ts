// The options that say which document to make.
import path from "node:path";
import { InvalidArgumentError, Option } from "commander";
import type { FormatChoice } from "../kernels/formats/request";

const KINDS_OF_FILE = ["html", "md", "docx", "pdf"];

/** Such as `beamer_presentation` or `bookdown::html_document2`. */
const FORMAT_NAME = /^([\w.]+::[\w.]+|[a-z]\w*_\w+)$/i;

export const toOption = (): Option =>
  new Option(
    "--to <format>",
    `what to write: ${KINDS_OF_FILE.join(", ")}, or the name of an rmarkdown format`,
  ).argParser((text) => {
    if (KINDS_OF_FILE.includes(text) || FORMAT_NAME.test(text)) return text;
    throw new InvalidArgumentError(
      `Allowed choices are ${KINDS_OF_FILE.join(", ")}, or a format such as word_document.`,
    );
  });

export const pageOption = (): Option =>
  new Option("--page <kind>", "builtin: Selvage's own page, whatever format is named").choices([
    "format",
    "builtin",
  ]);

export interface FormatOptions {
  to?: string;
  page?: "format" | "builtin";
  out?: string;
}

export function pageChoice({ page }: FormatOptions): { kind: "builtin" } | undefined {
  return page === "builtin" ? { kind: page } : undefined;
}

/** A notebook that is named gets its first format, as from `render`; a whole project gets pages. */
export function chooseFormat(options: FormatOptions, isNamed: boolean): FormatChoice | undefined {
  const { to, out } = options;
  if (to === "docx" || to === "pdf") return { kind: "extension", extension: to };
  if (to && !KINDS_OF_FILE.includes(to)) return { kind: "named", name: to };
  const isPage = !!to || !isNamed || /^\.html?$/i.test(path.extname(out ?? ""));
  return pageChoice(options) ?? (isPage ? undefined : { kind: "first" });
}
