import * as vscode from "vscode";
import type { Location } from "../../server/base/location";
import { realPath } from "../../server/base/paths";
import { diskFiles, withOverlay } from "../../server/document/files";
import type { FileSource } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";
import { fileOf, isDocumentOf, uriOf } from "./links";
import { placeOf, toCellRange, toFilePosition } from "./notebookView/positions";
import { layoutOf } from "./notebookView/serializer";

export const NOTEBOOK_TYPE = "selvage";

export const cellFilter = { notebookType: NOTEBOOK_TYPE };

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

export function isNotebookView(view: vscode.NotebookDocument): boolean {
  return view.notebookType === NOTEBOOK_TYPE && isNotebook(view.uri);
}

/** The file's cells, if it is open as a notebook. */
export function notebookViewOf(uri: vscode.Uri): vscode.NotebookDocument | undefined {
  return vscode.workspace.notebookDocuments.find(
    (view) => isNotebookView(view) && !view.isClosed && view.uri.fsPath === uri.fsPath,
  );
}

/** The file in the notebook view that has the focus. */
export function activeNotebookUri(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  const isView = input instanceof vscode.TabInputNotebook && input.notebookType === NOTEBOOK_TYPE;
  return isView && isNotebook(input.uri) ? input.uri : undefined;
}

/** The file's line at the cursor or the selected cell of the active notebook view. Counts from 1. */
export function activeCellLine(uri: vscode.Uri): number | undefined {
  const editor = vscode.window.activeNotebookEditor;
  if (!editor || activeNotebookUri()?.fsPath !== uri.fsPath) return undefined;
  const [cell] = editor.notebook.getCells(editor.selection);
  if (!cell) return undefined;
  const { start, end } = placeOf(cell);
  const text = vscode.window.activeTextEditor;
  if (text?.document !== cell.document) return start + 1;
  return Math.min(toFilePosition(cell, text.selection.active).line + 1, end);
}

export function unsavedDocument(file: string): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty).find(isDocumentOf(file));
}

export function unsavedView(file: string): vscode.NotebookDocument | undefined {
  return vscode.workspace.notebookDocuments
    .filter((view) => view.isDirty && isNotebookView(view) && !view.isClosed)
    .find(isDocumentOf(file));
}

/** The files whose text, in either view, is not saved. */
export function unsavedFiles(): string[] {
  return [...vscode.workspace.textDocuments, ...vscode.workspace.notebookDocuments]
    .filter(({ isDirty, uri }) => isDirty && uri.scheme === "file")
    .flatMap(({ uri }) => [fileOf(uri), realPath(uri.fsPath)]);
}

/** Files as the user sees them: unsaved text over the disk. */
export const editorFiles: FileSource = withOverlay(diskFiles, (file) => {
  const text = unsavedDocument(file)?.getText();
  const view = unsavedView(file);
  // Where both views have edits, the one in use counts.
  const isInUse = text === undefined || activeNotebookUri()?.fsPath === view?.uri.fsPath;
  return view && isInUse ? layoutOf(view).text : text;
});

/** The tabs that show the file, as text or as a notebook. */
export function tabsOf(uri: vscode.Uri): vscode.Tab[] {
  const showsFile = ({ input }: vscode.Tab): boolean =>
    (input instanceof vscode.TabInputText || input instanceof vscode.TabInputNotebook) &&
    input.uri.toString() === uri.toString();
  return vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs.filter(showsFile));
}

export function hasTab(uri: vscode.Uri): boolean {
  return columnOf(uri) !== undefined || tabsOf(uri).length > 0;
}

/** The first editor group that has a tab with the file's text. */
export function columnOf(uri: vscode.Uri): vscode.ViewColumn | undefined {
  const showsFile = ({ input }: vscode.Tab): boolean =>
    (input instanceof vscode.TabInputText && input.uri.toString() === uri.toString()) ||
    (input instanceof vscode.TabInputTextDiff && input.modified.toString() === uri.toString());
  return vscode.window.tabGroups.all.find((group) => group.tabs.some(showsFile))?.viewColumn;
}

/** Puts the cursor on a line, in the file's own tab if it has one, so the preview stays in view. */
export async function revealLocation({ file, line }: Location): Promise<void> {
  const uri = uriOf(file);
  const position = new vscode.Position(Math.max(line - 1, 0), 0);
  const selection = new vscode.Range(position, position);
  const view = columnOf(uri) === undefined && hasTab(uri) ? notebookViewOf(uri) : undefined;
  const found = view && toCellRange(view, selection);
  if (found) return showCell(found.cell, found.range);
  await vscode.window.showTextDocument(uri, {
    viewColumn: columnOf(uri) ?? vscode.ViewColumn.One,
    selection,
  });
}

export async function showCell(cell: vscode.NotebookCell, selection: vscode.Range): Promise<void> {
  const viewColumn = tabsOf(cell.notebook.uri)[0]?.group.viewColumn;
  await vscode.commands.executeCommand("vscode.open", cell.document.uri, { viewColumn, selection });
}
