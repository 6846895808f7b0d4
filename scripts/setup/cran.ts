import fs from "node:fs";
import path from "node:path";
import { announce, run, ScriptError, toolsFolder } from "../shell";
import { cranLibraries } from "./requirements";

export function installCranPackages(libraries: Record<string, string[]> = cranLibraries): void {
  for (const [name, packages] of Object.entries(libraries))
    install(path.join(toolsFolder, name), packages);
}

/** One of the tests' libraries, or all of them. */
export function installCranLibrary(name?: string): void {
  const chosen = Object.entries(cranLibraries).filter(([each]) => !name || each === name);
  if (chosen.length === 0) throw new ScriptError(`The tests have no library named ${name}.`);
  installCranPackages(Object.fromEntries(chosen));
}

function install(library: string, packages: string[]): void {
  const missing = packages.filter(
    (name) => !fs.existsSync(path.join(library, name, "Meta/package.rds")),
  );
  if (missing.length === 0) return;
  announce(`Installing ${missing.join(", ")} from CRAN`);
  fs.mkdirSync(library, { recursive: true });
  run("Rscript", [path.join(__dirname, "cran.R"), library, ...missing]);
}
