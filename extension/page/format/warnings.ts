// What a notebook asks of its document and does not get.
import type { Location } from "../../../server/base/location";
import type { Notebook } from "../../../server/document/model";
import { locateSetting } from "../../kernels/formats/namedFormats";
import type { Obstacle } from "../../kernels/formats/request";
import type { Warning } from "../../run/progress";
import { findText } from "../findText";

/** A sentence about the format `name`, without its full stop. */
export function describeObstacle(name: string, obstacle: Obstacle): string {
  switch (obstacle.kind) {
    case "no-r":
      return `${name} needs an installed R`;
    case "no-pandoc":
      return `${name} needs pandoc, which is not installed (https://pandoc.org/installing.html)`;
    case "no-latex":
      return `${name} needs LaTeX, which is not on the PATH (in R: tinytex::install_tinytex())`;
    case "no-package":
      return `${name} needs the R package ${obstacle.name}, which is not installed`;
    case "shiny":
      return `${name} is for a Shiny app here, which Selvage cannot serve`;
    case "book":
      return `${name} makes a book of several notebooks, which Selvage cannot do`;
    case "no-page":
      return `${name} makes no web page (build it with --to ${name})`;
  }
}

/** The settings that neither a format nor the built-in page can follow. */
export function findUnheeded(notebook: Notebook): Warning[] {
  const { knit } = notebook.document.frontMatter?.data ?? {};
  const located = notebook.problems
    .filter(({ code }) => code === "unsupported-option")
    .map(({ message, file, line }) => ({ message, location: { file, line } }));
  const message = "the function under knit: is not called. Use --to and --out in its place";
  return knit ? [...located, { message, location: locateSetting(notebook, "knit") }] : located;
}

/** Pandoc's, on its console, and R's. Each is put at the citation or label that it names, if any. */
export function readComplaints(
  notebook: Notebook,
  otherwise: Location,
  ofR: string[],
  console: string,
): Warning[] {
  const ofPandoc = [...console.matchAll(/^\[WARNING\] (.*(?:\r?\n +.*)*)/gm)];
  const texts = [...ofPandoc.map(([, text = ""]) => text), ...ofR.filter(Boolean)];
  return [...new Set(texts.map((text) => text.replace(/\s+/g, " ")))].map((message) => {
    const words = message.match(/[\p{L}\d]([\p{L}\d_:./-]*[\p{L}\d])?/gu) ?? [];
    const uses = words
      .sort((left, right) => right.length - left.length)
      .flatMap((word) => [`@${word}`, `(${word})`]);
    const found = uses.map((use) => findText(notebook, use)).find(Boolean);
    return { message, location: found ?? otherwise };
  });
}
