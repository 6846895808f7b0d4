import fs from "node:fs";
import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../server/base/errors";
import { findProjectRoot } from "../../server/document/project";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { clearStore, measureStore, storeFolder } from "../cache";
import { describeSize } from "../provenance/labels";
import { editorFiles, findNotebooks } from "./documents";
import { fileOf } from "./links";
import { plainText } from "./messages";
import type { Notebooks } from "./notebooks";

/** Clears the cache of the notebook's project; without a notebook, asks which if there are several. */
export async function clearCache(notebooks: Notebooks, uri: vscode.Uri | undefined): Promise<void> {
  await loadRParser();
  const roots = uri ? [resolveNotebook(fileOf(uri), editorFiles).project.root] : await findCaches();
  const root =
    roots.length > 1
      ? await vscode.window.showQuickPick(roots, { title: "Clear the cache of which project?" })
      : roots[0];
  if (!root) {
    if (roots.length === 0)
      void vscode.window.showInformationMessage("There is no cache to clear.");
    return;
  }
  const sessions = notebooks.all
    .map(({ session }) => session)
    .filter(({ notebook }) => notebook.project.root === root);
  if (sessions.some(({ busy }) => busy)) {
    throw new UserError("A notebook is using the cache. Wait for its run, or interrupt it.");
  }
  const before = measureStore(root).bytes;
  clearStore(root);
  const freed = before - measureStore(root).bytes;
  await Promise.all(sessions.map((session) => session.update()));
  const name = plainText(path.basename(root));
  void vscode.window.showInformationMessage(
    freed > 0
      ? `Cleared the cache of ${name}, which freed ${describeSize(freed)}.`
      : `The cache of ${name} had nothing to clear.`,
  );
}

async function findCaches(): Promise<string[]> {
  const folders = new Set((await findNotebooks()).map((uri) => path.dirname(fileOf(uri))));
  const roots = [...folders].map((folder) => findProjectRoot(folder, editorFiles) ?? folder);
  return [...new Set(roots)].filter((root) => fs.existsSync(storeFolder(root))).sort();
}
