import fs from "node:fs";
import path from "node:path";
import { isInside, realPath } from "../../server/base/paths";
import { findUpwards } from "../../server/document/paths";
import { isPackageName } from "../../server/document/protocol";

/** See r/libraries.R. Relative paths start at the project. */
export interface Libraries {
  folders: string[];
  /** Those that R has in any folder. */
  usual: string[];
  renv?: { roots: string[]; below: string };
  /** False where a profile may add more. */
  isComplete: boolean;
}

export interface Installed {
  folder: string;
  /** Changes when the package is installed again. */
  stamp: string;
}

/** The nearest folder with a profile or an .Renviron, within the repository. */
export function projectOf(file: string): string {
  const start = path.dirname(file);
  const holds = (folder: string, ...names: string[]): boolean =>
    names.some((name) => fs.existsSync(path.join(folder, name)));
  const marks = [".Rprofile", ".Renviron", ".git", "_workflowr.yml"];
  const found = findUpwards(start, (folder) => holds(folder, ...marks));
  return found ?? findUpwards(start, (folder) => fs.existsSync(folder)) ?? start;
}

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/** Of two packages with one name, the first on R's path. */
export function listInstalled(
  { folders, renv }: Libraries,
  project: string,
): Map<string, Installed> {
  // Some versions of renv put the system's name between the root and R's version.
  const ofRenv = (renv?.roots ?? [])
    .map((root) => path.resolve(project, root))
    .flatMap((root) => ["", ...namesIn(root)].map((name) => path.join(root, name, renv!.below)));
  const installed = new Map<string, Installed>();
  for (const library of new Set([...ofRenv, ...folders.map((one) => path.resolve(project, one))])) {
    for (const name of namesIn(library)) {
      if (installed.has(name) || !isPackageName(name)) continue;
      const folder = path.join(library, name);
      const meta = path.join(folder, "Meta", "package.rds");
      if (!fs.existsSync(meta)) continue;
      installed.set(name, { folder, stamp: `${folder} ${fs.statSync(meta).mtimeMs}` });
    }
  }
  return installed;
}

/** Whether a package's files may have come with the project, as renv's links to its cache do not. */
export function isInProject({ folder }: Installed, project: string, { usual }: Libraries): boolean {
  // A notebook may lie in the home folder, above the user's own library.
  if (usual.some((library) => path.resolve(library) === path.dirname(folder))) return false;
  const top = findUpwards(project, (one) => fs.existsSync(path.join(one, ".git"))) ?? project;
  return isInside(realPath(top), realPath(folder));
}
