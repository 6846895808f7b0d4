import path from "node:path";
import type { Figure } from "../kernels/kernel";
import { figureFolder, type Placed } from "./layout";

/**
 * A figure's path as knitr gave it -> its path from the page. As in workflowr, every figure goes to
 * the notebook's own folder, whatever its `fig.path`.
 */
export function placeFigures(notebook: Placed, figures: Figure[]): Map<string, string> {
  const folder = figureFolder(notebook);
  const links = new Map<string, string>();
  for (const figure of figures) {
    if (path.posix.normalize(figure.path).startsWith(folder)) links.set(figure.path, figure.path);
  }
  const taken = new Set(links.values());
  for (const figure of figures) {
    if (links.has(figure.path)) continue;
    const name = path.posix.basename(figure.path);
    let link = folder + name;
    for (let count = 2; taken.has(link); count++) link = `${folder}${count}-${name}`;
    links.set(figure.path, link);
    taken.add(link);
  }
  return links;
}
