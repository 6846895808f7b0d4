import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import { isHeader, languageOf, splitOpening } from "../../cells/header";
import {
  activeCellLine,
  activeNotebookUri,
  isNotebook,
  NOTEBOOK_TYPE,
  notebookViewOf,
  tabsOf,
} from "../documents";
import { showFailure } from "../messages";
import { save } from "../saving";
import { placeOf, toCellRange } from "./positions";

export function registerViewCommands(): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries({ openAsNotebook, openAsText, editChunkOptions }).map(([name, handler]) =>
      vscode.commands.registerCommand(`selvage.${name}`, (argument: unknown) =>
        handler(argument).catch(showFailure),
      ),
    ),
  );
}

/** Adds to `edit` the change of what stands between the braces of a chunk's header. */
export function setHeader(
  edit: vscode.WorkspaceEdit,
  cell: vscode.NotebookCell,
  header: string,
  details?: vscode.WorkspaceEditEntryMetadata,
): void {
  const change = vscode.NotebookEdit.updateCellMetadata(cell.index, { ...cell.metadata, header });
  edit.set(cell.notebook.uri, [[change, details]]);
}

function target(resource: unknown): vscode.Uri {
  const uri =
    resource instanceof vscode.Uri
      ? resource
      : (activeNotebookUri() ?? vscode.window.activeTextEditor?.document.uri);
  if (uri && isNotebook(uri)) return uri;
  throw new UserError("Open an .Rmd or .qmd file first. A new one must be saved.");
}

async function openAsNotebook(resource: unknown): Promise<void> {
  const uri = target(resource);
  const editor = vscode.window.activeTextEditor;
  const cursor = editor?.document.uri.toString() === uri.toString() ? editor.selection : undefined;
  await replaceTab(uri, vscode.TabInputText, async (viewColumn) => {
    const options = { viewColumn, preview: false };
    await vscode.commands.executeCommand("vscode.openWith", uri, NOTEBOOK_TYPE, options);
  });
  const view = notebookViewOf(uri);
  const index = view && cursor && toCellRange(view, cursor)?.cell.index;
  const shown = vscode.window.activeNotebookEditor;
  if (!index || !shown || shown.notebook !== view) return;
  shown.selection = new vscode.NotebookRange(index, index + 1);
  shown.revealRange(shown.selection, vscode.NotebookEditorRevealType.InCenterIfOutsideViewport);
}

async function openAsText(resource: unknown): Promise<void> {
  const uri = target(resource);
  const line = (activeCellLine(uri) ?? 1) - 1;
  const selection = new vscode.Range(line, 0, line, 0);
  await replaceTab(uri, vscode.TabInputNotebook, async (viewColumn) => {
    const options = { viewColumn, selection, preview: false };
    await vscode.commands.executeCommand("vscode.openWith", uri, "default", options);
  });
}

/** The two views share only the file, so edits are saved to get across. If that fails, all stays. */
async function replaceTab(
  uri: vscode.Uri,
  oldKind: typeof vscode.TabInputText | typeof vscode.TabInputNotebook,
  open: (column: vscode.ViewColumn | undefined) => Promise<void>,
): Promise<void> {
  const oldTabs = (): vscode.Tab[] => tabsOf(uri).filter(({ input }) => input instanceof oldKind);
  await save([uri.fsPath]);
  const old = oldTabs().find(({ group }) => group.isActive) ?? oldTabs()[0];
  // The new tab comes first, so that the session and its R live on.
  await open(old?.group.viewColumn);
  await vscode.window.tabGroups.close(oldTabs(), true);
}

async function editChunkOptions(argument: unknown): Promise<void> {
  const editor = vscode.window.activeNotebookEditor;
  const isCell = argument instanceof Object && "notebook" in argument && "index" in argument;
  const cell = isCell
    ? (argument as vscode.NotebookCell)
    : editor?.notebook.getCells(editor.selection)[0];
  const opening = cell?.notebook.notebookType === NOTEBOOK_TYPE && placeOf(cell).opening;
  if (!cell || !opening) throw new UserError("Select a chunk's cell first.");
  const value = splitOpening(opening).header;
  const header = await vscode.window.showInputBox({
    title: "Chunk label and options",
    prompt: "As between the braces of the header: r my-label, echo = FALSE",
    value,
    valueSelection: [value.length, value.length],
    validateInput: (text) =>
      isHeader(text) ? undefined : "Start with the engine, such as r, and then a space or a comma.",
  });
  if (header === undefined || header === value || cell.index < 0) return;
  const edit = new vscode.WorkspaceEdit();
  setHeader(edit, cell, header);
  if (!(await vscode.workspace.applyEdit(edit))) throw new UserError("The cell cannot be edited.");
  if (languageOf(header) !== cell.document.languageId) {
    await vscode.languages.setTextDocumentLanguage(cell.document, languageOf(header));
  }
}
