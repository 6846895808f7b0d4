// Where R found a package. R names the folder behind any link, and renv fills libraries with links.
import fs from "node:fs";
import path from "node:path";
import { keyOf } from "./keys";
import type { StateHashes } from "./stateHashes";

/**
 * The folders that decide what a package's name leads to: its place in each library down to the
 * one that has it, and last the folder itself.
 */
export function placesOfPackage(folder: string, libraries: string[]): string[] {
  const places = libraries.map((library) => path.resolve(library, path.basename(folder)));
  const real = realFolder(folder);
  const position = places.findIndex((place) => realFolder(place) === real);
  return [...new Set([...places.slice(0, position + 1), path.resolve(folder)])];
}

/** Whether a path, as keys name it, lies in one of R's libraries. renv keeps one within the project. */
export function isInstalled(name: string, state: StateHashes): boolean {
  const parts = name.split(/[/\\]/);
  const above = parts.map((_, index) => parts.slice(0, index + 1).join("/"));
  const libraries = state.values.get(keyOf("libraries"))?.entries ?? [];
  return libraries.some((library) =>
    path.isAbsolute(name)
      ? above.includes(library)
      : above.some((folder) => folder.includes("/") && library.endsWith(`/${folder}`)),
  );
}

function realFolder(folder: string): string {
  try {
    return fs.realpathSync.native(folder);
  } catch {
    return path.resolve(folder);
  }
}
