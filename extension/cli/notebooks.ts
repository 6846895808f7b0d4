import fs from "node:fs";
import path from "node:path";
import type { Command } from "commander";
import { diskFiles } from "../../server/document/files";
import { isNotebookPath } from "../../server/document/parse";
import { findProjectRoot } from "../../server/document/project";

/** The named notebooks, else those of the project. A name that starts with `_` marks a child. */
export function chooseNotebooks(named: string[], command: Command): string[] {
  if (named.length > 0) return named;
  const root = findProjectRoot(process.cwd(), diskFiles);
  const analysis = root && path.join(root, "analysis");
  const folder = analysis && fs.existsSync(analysis) ? analysis : (root ?? process.cwd());
  const names = fs
    .readdirSync(folder)
    .filter((name) => isNotebookPath(name) && !/^[_.]/.test(name));
  if (names.length === 0) command.error("error: there is no notebook here; name one");
  return names.sort().map((name) => path.join(folder, name));
}
