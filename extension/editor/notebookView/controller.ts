import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import { chunkLanguages } from "../../cells/header";
import type { NotebookSession } from "../../run/session";
import { isNotebookView, NOTEBOOK_TYPE } from "../documents";
import { checkTrust, showFailure } from "../messages";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { CellOutputs } from "./outputs";
import { placeOf } from "./positions";
import { layoutOf } from "./serializer";

/** Runs cells in the file's session, and shows that session under them. */
export function registerController(notebooks: Notebooks, extensionId: string): vscode.Disposable {
  const controller = vscode.notebooks.createNotebookController("selvage", NOTEBOOK_TYPE, "Selvage");
  controller.supportedLanguages = chunkLanguages;
  controller.executeHandler = (cells, view) => runCells(notebooks, view, cells).catch(showFailure);
  controller.interruptHandler = ({ uri }) => notebooks.find(uri)?.session.interrupt();

  const outputs = new Map<vscode.NotebookDocument, CellOutputs>();
  const refresh = throttle(15, () => {
    for (const [{ uri }, shown] of outputs) {
      const session = notebooks.find(uri)?.session;
      if (session) shown.show(session);
    }
  });
  const release = (view: vscode.NotebookDocument): void => {
    outputs.get(view)?.dispose();
    outputs.delete(view);
  };
  const adoptVisible = (): void => {
    for (const notebookEditor of vscode.window.visibleNotebookEditors) {
      const view = notebookEditor.notebook;
      if (!isNotebookView(view)) continue;
      notebooks.open(view.uri).then(refresh.request, showFailure);
      if (outputs.has(view)) continue;
      // Only the chosen controller may show outputs, and the cached ones should need no run.
      const choice = { notebookEditor, id: controller.id, extension: extensionId };
      void vscode.commands.executeCommand("notebook.selectKernel", choice);
    }
  };
  // All of them, since one may be the child of another.
  const update = throttle(100, () => notebooks.all.forEach((notebook) => notebook.update()));
  const noteEdit = (view: vscode.NotebookDocument): void => {
    if (isNotebookView(view)) update.request();
  };
  const subscriptions = vscode.Disposable.from(
    controller.onDidChangeSelectedNotebooks(({ notebook: view, selected }) => {
      release(view);
      if (selected) outputs.set(view, new CellOutputs(view, controller));
      refresh.request();
    }),
    notebooks.onDidChange(refresh.request),
    vscode.workspace.onDidGrantWorkspaceTrust(refresh.request),
    vscode.window.onDidChangeVisibleNotebookEditors(adoptVisible),
    vscode.workspace.onDidChangeNotebookDocument(({ notebook, contentChanges, cellChanges }) => {
      const isEdit = cellChanges.some(({ document, metadata }) => document ?? metadata);
      if (isEdit || contentChanges.length > 0) noteEdit(notebook);
    }),
    vscode.workspace.onDidCloseNotebookDocument((view) => {
      release(view);
      noteEdit(view);
    }),
    refresh,
    update,
    controller,
  );
  adoptVisible();
  return subscriptions;
}

async function runCells(
  notebooks: Notebooks,
  view: vscode.NotebookDocument,
  cells: vscode.NotebookCell[],
): Promise<void> {
  if (!checkTrust()) return;
  // A tab opened with one click gives way to the next file, which would end the session.
  if (vscode.window.activeNotebookEditor?.notebook === view) {
    void vscode.commands.executeCommand("workbench.action.keepEditor");
  }
  const notebook = await notebooks.open(view.uri);
  await notebook.run((session) => runChunks(session, view, cells));
}

async function runChunks(
  session: NotebookSession,
  view: vscode.NotebookDocument,
  cells: vscode.NotebookCell[],
): Promise<UserError | undefined> {
  if (session.notebook.document.text !== layoutOf(view).text) {
    throw new UserError(
      "This file has other text in another tab or on disk. Save or revert first.",
    );
  }
  const isChunk = (cell: vscode.NotebookCell): boolean =>
    cell.index >= 0 && !!placeOf(cell).opening;
  const chosen = cells.filter(isChunk);
  const all = view.getCells().filter(isChunk);
  if (chosen.length > 1 && chosen.length === all.length) return session.runAll();
  for (const cell of chosen) {
    if (!isChunk(cell)) continue;
    const error = await session.runChunk(placeOf(cell).start + 1);
    if (error) return error;
  }
  return undefined;
}
