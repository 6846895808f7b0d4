import fs from "node:fs";
import path from "node:path";
import { isFile } from "../../repro/paths";
import type { Knitted } from "../../run/results";
import type { OutputFile } from "../fileChanges";
import { encodePath } from "../markdown/images";
import { checkNotSources, figureFile, figureFolder } from "../layout";
import { renderPage } from ".";

export interface PageFiles {
  page: OutputFile;
  figures: OutputFile[];
  /** The local images that the page embeds, as absolute paths. */
  images: string[];
  /** Local images that could not be embedded, as the notebook names them. */
  missingImages: string[];
}

const imageTypes: Record<string, string> = {
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".svg": "image/svg+xml",
  ".webp": "image/webp",
  ".avif": "image/avif",
  ".bmp": "image/bmp",
  ".pdf": "application/pdf",
};

/** Everything that makes up the page at `file`. Writes nothing. */
export function planPage(knitted: Knitted, file: string, sourceCommit?: string): PageFiles {
  const { notebook } = knitted;
  const directory = path.dirname(file);
  const links = placeFigures(knitted, directory);
  const figures = knitted.figures.map((figure) => ({
    file: figureFile(notebook, directory, links.get(figure.path) ?? figure.path),
    content: figure.content,
  }));
  checkNotSources(notebook, knitted.codeFiles, [file, ...figures.map((figure) => figure.file)]);

  // Authors write image paths from the notebook, from the knit directory, or from the page.
  const folders = [path.dirname(notebook.document.file), notebook.project.knitDirectory, directory];
  const images: string[] = [];
  const missingImages: string[] = [];
  const resolveImage = (imagePath: string): string | undefined => {
    const link = links.get(imagePath);
    if (link) return encodePath(link);
    const image = [imagePath, imagePath.replace(/[?#].*/, "")]
      .flatMap((name) => folders.map((folder) => path.resolve(folder, name)))
      .find((candidate) => typeOf(candidate) && isFile(candidate));
    if (!image) {
      missingImages.push(imagePath);
      return undefined;
    }
    images.push(image);
    return `data:${typeOf(image)};base64,${fs.readFileSync(image, "base64")}`;
  };
  const content = renderPage(knitted, { sourceCommit, resolveImage });
  return { page: { file, content }, figures, images, missingImages };
}

/** As in workflowr, every figure goes to the notebook's own folder, whatever its `fig.path`. */
function placeFigures({ notebook, figures }: Knitted, directory: string): Map<string, string> {
  const folder = figureFolder(notebook);
  const links = new Map<string, string>();
  for (const figure of figures) {
    figureFile(notebook, directory, figure.path);
    if (path.posix.normalize(figure.path).startsWith(folder)) links.set(figure.path, figure.path);
  }
  for (const figure of figures) {
    if (links.has(figure.path)) continue;
    const name = path.posix.basename(figure.path);
    const taken = new Set(links.values());
    let link = folder + name;
    for (let count = 2; taken.has(link); count++) link = `${folder}${count}-${name}`;
    links.set(figure.path, link);
  }
  return links;
}

function typeOf(file: string): string | undefined {
  return imageTypes[path.extname(file).toLowerCase()];
}
