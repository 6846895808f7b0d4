// Writes a notebook's script or bundle to a file.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { isFile } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { checkNotSources, outputName } from "../project/layout";
import { FileChanges } from "../system/fileChanges";
import { makeBundle, type BundleOptions } from "./bundle";
import { tangle } from "./tangle";

/** Marks a script that the next tangle may replace. */
const MARK = "## Tangled by Selvage. Edit the notebook, not this file.";

export function exportFile(notebook: Notebook, extension: "R" | "zip"): string {
  return path.join(path.dirname(notebook.document.file), outputName(notebook, extension));
}

export function writeScript(notebook: Notebook, out?: string): string {
  const file = path.resolve(out ?? exportFile(notebook, "R"));
  checkNotSources(notebook, [], [file]);
  if (!out && isFile(file) && !fs.readFileSync(file, "utf8").startsWith(MARK))
    throw new UserError(
      `${file} exists, and Selvage did not write it. Choose another output file.`,
    );
  new FileChanges().write({ file, content: `${MARK}\n\n${tangle(notebook)}` });
  return file;
}

export async function writeBundle(
  notebook: Notebook,
  options: BundleOptions,
  out?: string,
): Promise<string> {
  const file = path.resolve(out ?? exportFile(notebook, "zip"));
  checkNotSources(notebook, [], [file]);
  const start = !out && isFile(file) ? fs.readFileSync(file) : undefined;
  if (start && !start.includes("provenance.json"))
    throw new UserError(
      `${file} exists, and Selvage did not write it. Choose another output file.`,
    );
  new FileChanges().write({ file, content: await makeBundle(notebook, options) });
  return file;
}
