import fs from "node:fs";
import path from "node:path";

let packageRoot: string | undefined;

/** The path of a built file under dist/. Works from a bundle and from the sources alike. */
export function assetPath(...parts: string[]): string {
  packageRoot ??= findPackageRoot(__dirname);
  return path.join(packageRoot, "dist", ...parts);
}

function findPackageRoot(directory: string): string {
  if (fs.existsSync(path.join(directory, "package.json"))) return directory;
  const parent = path.dirname(directory);
  if (parent === directory) throw new Error("Selvage's files are incomplete; install it again");
  return findPackageRoot(parent);
}
