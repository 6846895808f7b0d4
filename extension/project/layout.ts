import path from "node:path";
import { UserError } from "../../server/base/errors";
import { isFile, isInside, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";

/** What decides where a notebook's outputs go. */
export type Placed = Pick<Notebook, "project" | "variant"> & {
  document: Pick<Notebook["document"], "file">;
};

/** `fit.html`, or `fit--liver.html` for a variant. */
export function outputName({ document, variant }: Placed, extension: string): string {
  return `${path.parse(document.file).name}${variant ? `--${variant.name}` : ""}.${extension}`;
}

/** The folder that outputs may not leave. */
export function projectFolder({ project }: Placed): string {
  // A site without _workflowr.yml still keeps docs/ beside analysis/.
  const isBareSite = !project.isWorkflowr && isFile(siteFile(project.sourceDirectory));
  return realPath(isBareSite ? path.dirname(project.sourceDirectory) : project.root);
}

/** The folder of the site that the notebook's page is part of, if that is written to `file`. */
export function siteOf({ project }: Placed, file?: string): string | undefined {
  const site = realPath(project.outputDirectory);
  const hasSite = project.isWorkflowr || isFile(siteFile(project.sourceDirectory));
  return hasSite && (!file || isInside(site, realPath(file))) ? site : undefined;
}

/** Where the notebook's page belongs in the site. */
export function pageFile(notebook: Placed): string {
  const { sourceDirectory, outputDirectory } = notebook.project;
  const directory = path.dirname(notebook.document.file);
  const subfolder = isInside(sourceDirectory, directory)
    ? path.relative(sourceDirectory, directory)
    : "";
  const pageDirectory = path.join(outputDirectory, subfolder);
  if (!isInside(projectFolder(notebook), realPath(pageDirectory))) {
    throw new UserError(
      `The output folder ${realPath(pageDirectory)} is outside the project. ` +
        "Set output_dir in _site.yml to a folder inside it.",
    );
  }
  return path.join(pageDirectory, outputName(notebook, "html"));
}

/** The folder of a page's figures, relative to the page, with a closing slash. */
export function figureFolder(notebook: Placed): string {
  const name = outputName(notebook, path.extname(notebook.document.file).slice(1));
  return `figure/${notebook.project.hasBareFigureFolders ? path.parse(name).name : name}/`;
}

/** The files that set a notebook's seed, knit directory and output folder, and whether it runs. */
export function configFiles({ project, execution }: Notebook): string[] {
  const files = [path.join(project.root, "_workflowr.yml"), siteFile(project.sourceDirectory)];
  return [...files, ...(execution?.files ?? [])].filter(isFile);
}

/** Where a figure that is linked from a file in `directory` lies. Refuses one that strays. */
export function figureFile(notebook: Notebook, directory: string, figurePath: string): string {
  const file = path.resolve(directory, figurePath);
  if (strays(notebook, directory, file)) {
    throw new UserError(
      `${path.basename(notebook.document.file)}: the figure ${figurePath} would be written ` +
        "outside the project and the output folder. Change fig.path or the chunk's label.",
    );
  }
  return file;
}

export function checkInProject(notebook: Placed, directory: string, file: string): void {
  if (strays(notebook, directory, file))
    throw new UserError(`${file} would be written through a link that leads out of the project.`);
}

function strays(notebook: Placed, directory: string, file: string): boolean {
  const folder = realPath(path.dirname(file));
  return ![realPath(directory), projectFolder(notebook)].some((root) => isInside(root, folder));
}

/** Refuses to write over anything that the notebook is made from, or over another notebook. */
export function checkNotSources(notebook: Notebook, codeFiles: string[], outputs: string[]): void {
  const sources = new Set(
    [notebook.document.file, ...notebook.codeFiles, ...codeFiles, ...configFiles(notebook)].map(
      realPath,
    ),
  );
  const other = outputs.find(
    (file) => isNotebookPath(file) && isFile(file) && !sources.has(realPath(file)),
  );
  if (other)
    throw new UserError(
      `${other} is a notebook, and the output would replace it. Choose another output file.`,
    );
  const clash = outputs.find((file) => sources.has(realPath(file)));
  if (!clash) return;
  throw new UserError(
    `${clash} is a source of ${path.basename(notebook.document.file)}, and the output would ` +
      "replace it. Choose another output file.",
  );
}

function siteFile(sourceDirectory: string): string {
  return path.join(sourceDirectory, "_site.yml");
}
