import * as vscode from "vscode";
import { diskFiles, withOverlay } from "../../server/document/files";
import type { FileSource, Location } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";

/** By name, since another extension or a setting may give these files any language. */
export const notebookFilter = { scheme: "file", pattern: "**/*.[RrQq][Mm][Dd]" };

export const scriptFilter = { scheme: "file", pattern: "**/*.[Rr]" };

/** The workspace's notebooks, without those of installed packages. */
export function findNotebooks(limit?: number): Thenable<vscode.Uri[]> {
  const skipped = "**/{node_modules,renv,packrat,.selvage}/**";
  return vscode.workspace.findFiles(notebookFilter.pattern, skipped, limit);
}

export function isNotebook(uri: vscode.Uri): boolean {
  return uri.scheme === "file" && isNotebookPath(uri.fsPath);
}

export function unsavedDocument(file: string): vscode.TextDocument | undefined {
  const { fsPath } = vscode.Uri.file(file);
  return vscode.workspace.textDocuments.find(
    ({ isDirty, uri }) => isDirty && uri.scheme === "file" && uri.fsPath === fsPath,
  );
}

/** Files as the user sees them: unsaved text over the disk. */
export const editorFiles: FileSource = withOverlay(diskFiles, (file) =>
  unsavedDocument(file)?.getText(),
);

/** The first editor group that has a tab with the file's text. */
export function columnOf(uri: vscode.Uri): vscode.ViewColumn | undefined {
  const showsFile = ({ input }: vscode.Tab): boolean =>
    (input instanceof vscode.TabInputText && input.uri.toString() === uri.toString()) ||
    (input instanceof vscode.TabInputTextDiff && input.modified.toString() === uri.toString());
  return vscode.window.tabGroups.all.find((group) => group.tabs.some(showsFile))?.viewColumn;
}

/** Puts the cursor on a line, in the file's own tab if it has one, so the preview stays in view. */
export async function revealLocation({ file, line }: Location): Promise<void> {
  const uri = vscode.Uri.file(file);
  const position = new vscode.Position(Math.max(line - 1, 0), 0);
  await vscode.window.showTextDocument(uri, {
    viewColumn: columnOf(uri) ?? vscode.ViewColumn.One,
    selection: new vscode.Range(position, position),
  });
}
