// The scripts and styles that widgets and maths need, in site_libs/ as rmarkdown keeps them.
import fs from "node:fs";
import path from "node:path";
import { devDependencies } from "../../package.json";
import { assetPath } from "../../server/base/assets";
import { UserError } from "../../server/base/errors";
import { isFile, isInside } from "../../server/base/paths";
import type { HtmlDependency } from "../kernels/items";
import { escapeHtml } from "../markdown/html";
import { encodePath } from "../markdown/images";
import type { OutputFile } from "../system/fileChanges";

export const LIBRARY_FOLDER = "site_libs";

export function mathsLibrary(): HtmlDependency {
  return {
    name: "selvage-katex",
    version: devDependencies.katex,
    directory: assetPath("media", "katex"),
    address: null,
    scripts: [],
    stylesheets: ["katex.css"],
    head: "",
  };
}

export interface Libraries {
  /** HTML for the page's head. */
  head: string[];
  files: OutputFile[];
  /** Those of the originals that are the project's own. */
  inputs: string[];
}

export function planLibraries(
  needed: HtmlDependency[],
  site: string,
  toSite: string,
  root: string,
): Libraries {
  const libraries: Libraries = { head: [], files: [], inputs: [] };
  for (const library of newestOf(needed)) {
    const { name, version, directory, address, scripts, stylesheets, head } = library;
    const folder = `${LIBRARY_FOLDER}/${`${name}-${version}`.replace(/[^\w.-]/g, "_")}`;
    const base = directory ? toSite + folder : address?.replace(/\/$/, "");
    const link = (file: string): string => escapeHtml(`${base}/${encodePath(file)}`);
    libraries.head.push(
      ...stylesheets.map((file) => `<link rel="stylesheet" href="${link(file)}">`),
      ...scripts.map((file) => `<script src="${link(file)}"></script>`),
      head,
    );
    for (const inner of directory ? filesOf(library, directory) : []) {
      const file = path.join(site, folder, inner);
      const original = path.join(directory as string, inner);
      const isOwn =
        isInside(root, original) && !/[\\/](renv|packrat|node_modules)[\\/]/.test(original);
      // A package's library changes only with its version, so a copy that is there already stays.
      libraries.files.push({
        file,
        content: fs.readFileSync(isFile(file) && !isOwn ? file : original),
      });
      if (isOwn) libraries.inputs.push(original);
    }
  }
  return libraries;
}

function newestOf(libraries: HtmlDependency[]): HtmlDependency[] {
  const chosen = new Map<string, HtmlDependency>();
  for (const library of libraries) {
    const known = chosen.get(library.name)?.version;
    if (!known || library.version.localeCompare(known, "en", { numeric: true }) > 0)
      chosen.set(library.name, library);
  }
  return [...chosen.values()];
}

function filesOf(
  { name, scripts, stylesheets, isListed }: HtmlDependency,
  directory: string,
): string[] {
  const named = [...scripts, ...stylesheets];
  const missing = named.find((file) => !isFile(path.join(directory, file)));
  if (missing) throw new UserError(`The widget library ${name} has no file ${missing}`);
  const all = isListed ? named : fs.readdirSync(directory, { recursive: true, encoding: "utf8" });
  return [...new Set([...named, ...all].map((inner) => path.normalize(inner)))].filter((inner) => {
    const file = path.join(directory, inner);
    return isInside(directory, file) && isFile(file);
  });
}
