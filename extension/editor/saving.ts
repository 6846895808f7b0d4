import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";
import { configFiles } from "../project/layout";
import { filesOfOptions, findPageOptions } from "../project/pageOptions";
import { editorFiles, unsavedDocument, unsavedView } from "./documents";

/** A publish reads the disk, so what the user sees of the notebook and its code must be there. */
export function saveForPublish(notebook: Notebook): Promise<void> {
  const { document, codeFiles } = notebook;
  return save([
    document.file,
    ...codeFiles,
    ...configFiles(notebook),
    ...filesOfOptions(findPageOptions(notebook, editorFiles)),
  ]);
}

/**
 * Children and external chunks reach R as the editor has them, but `source()` reads the disk, and
 * its old code would pass for current. Returns whether the run may go ahead.
 */
export async function offerToSaveScripts({ codeFiles, sections }: Notebook): Promise<boolean> {
  const scripts = codeFiles.filter(
    (file) =>
      unsavedDocument(file) &&
      !isNotebookPath(file) &&
      !sections.some((section) => section.file === file),
  );
  if (scripts.length === 0) return true;
  const choice = await vscode.window.showWarningMessage(
    `Save ${scripts.map((file) => path.basename(file)).join(", ")} first?`,
    { modal: true, detail: "R reads scripts from the disk, and would miss the unsaved changes." },
    "Save and run",
  );
  if (choice) await save(scripts);
  return choice !== undefined;
}

export async function save(files: string[]): Promise<void> {
  for (const file of files) {
    const [text, view] = [unsavedDocument(file), unsavedView(file)];
    if (text && view) {
      const problem = "has unsaved edits both as text and as a notebook. Save or revert one first.";
      throw new UserError(`${path.basename(file)} ${problem}`);
    }
    const document = view ?? text;
    if (document && !(await document.save()) && document.isDirty) {
      throw new UserError(`${path.basename(file)} could not be saved.`);
    }
  }
}
