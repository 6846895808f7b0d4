import fs from "node:fs";
import path from "node:path";
import { isFile, isInside, realLocation, realPath } from "../../server/base/paths";
import { encodePath } from "../markdown/images";
import { placeFigures } from "../project/figures";
import { checkInProject, checkNotSources, figureFile } from "../project/layout";
import { reportFileOf } from "../provenance/runReport";
import type { Knitted } from "../run/results";
import type { OutputFile } from "../system/fileChanges";
import { renderPage } from ".";
import { dataAddress, imageTypeOf } from "./embedding";
import type { PageRecord } from "./record";

export interface PageFiles {
  page: OutputFile;
  /** Its figures, its libraries, and its report. */
  others: OutputFile[];
  /** The local images that the page embeds, and its own libraries, as absolute paths. */
  images: string[];
  warnings: string[];
}

/** Everything that makes up the page at `file`. Writes nothing. */
export function planPage(knitted: Knitted, file: string, record?: PageRecord): PageFiles {
  const { notebook } = knitted;
  const directory = path.dirname(file);
  for (const figure of knitted.figures) figureFile(notebook, directory, figure.path);
  const links = placeFigures(notebook, knitted.figures);
  const figures = knitted.figures.map((figure) => ({
    file: figureFile(notebook, directory, links.get(figure.path) ?? figure.path),
    content: figure.content,
  }));
  checkNotSources(notebook, knitted.codeFiles, [file, ...figures.map((figure) => figure.file)]);

  // Authors write image paths from the notebook, from the knit directory, or from the page.
  const folders = [path.dirname(notebook.document.file), notebook.project.knitDirectory, directory];
  const images: string[] = [];
  const warnings = new Set<string>();
  const resolveImage = (imagePath: string): string | undefined => {
    const link = links.get(imagePath);
    if (link) return encodePath(link);
    const image = [imagePath, imagePath.replace(/[?#].*/, "")]
      .flatMap((name) => folders.map((folder) => path.resolve(folder, name)))
      .find((candidate) => imageTypeOf(candidate) && isFile(candidate));
    if (!image) {
      warnings.add(`the image ${imagePath} was not found`);
      return undefined;
    }
    images.push(image);
    return dataAddress(image, fs.readFileSync(image));
  };
  const { outputDirectory } = notebook.project;
  const isInSite = isInside(realPath(outputDirectory), realPath(directory));
  const { html, libraries } = renderPage(knitted, {
    file: realLocation(file),
    site: isInSite ? realPath(outputDirectory) : undefined,
    record,
    resolveImage,
    figureFiles: new Map(
      [...links.values()].map((link) => [link, realLocation(path.join(directory, link))]),
    ),
    onWarning: (message) => warnings.add(message),
  });
  for (const library of libraries.files) checkInProject(notebook, directory, library.file);
  const report = record && {
    file: reportFileOf(file),
    content: `${JSON.stringify(record.report, undefined, 1)}\n`,
  };
  return {
    page: { file, content: html },
    others: [...figures, ...libraries.files, ...(report ? [report] : [])],
    images: [...images, ...libraries.inputs],
    warnings: [...warnings],
  };
}
