import * as vscode from "vscode";
import { notebookFilter } from "../documents";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";

const COMMAND = "selvage.keepChunk";

/** Over a slow chunk that must always run again, says why and offers `cache=TRUE`. */
export function registerKeepLens(notebooks: Notebooks): vscode.Disposable {
  const offersIn = (uri: vscode.Uri): { line: number; why: string }[] =>
    (notebooks.find(uri)?.session.views() ?? []).flatMap(({ block, whyAlwaysSlow: why }) =>
      why &&
      block.kind === "chunk" &&
      !block.include &&
      !block.options.some(({ name }) => name === "cache")
        ? { line: block.startLine - 1, why }
        : [],
    );
  const changed = new vscode.EventEmitter<void>();
  let shown = "";
  const update = throttle(60, () => {
    const offers = JSON.stringify(notebooks.all.map(({ uri }) => offersIn(uri)));
    if (offers !== shown) changed.fire();
    shown = offers;
  });
  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    provideCodeLenses: ({ uri }) =>
      offersIn(uri).map(
        ({ line, why }) =>
          new vscode.CodeLens(new vscode.Range(line, 0, line, 0), {
            title: "Keep result",
            tooltip: `This slow chunk runs every time, since it ${why}. Add cache=TRUE to reuse it.`,
            command: COMMAND,
            arguments: [uri, line],
          }),
      ),
  };
  return vscode.Disposable.from(
    changed,
    update,
    notebooks.onDidChange(update.request),
    vscode.languages.registerCodeLensProvider(notebookFilter, provider),
    vscode.commands.registerCommand(COMMAND, addCacheOption),
  );
}

async function addCacheOption(uri: vscode.Uri, line: number): Promise<void> {
  const { text } = (await vscode.workspace.openTextDocument(uri)).lineAt(line);
  const end = text.lastIndexOf("}");
  if (end < 0) return;
  const header = text.slice(0, end).trimEnd();
  const edit = new vscode.WorkspaceEdit();
  const option = header.endsWith(",") ? " cache=TRUE" : ", cache=TRUE";
  edit.insert(uri, new vscode.Position(line, header.length), option);
  await vscode.workspace.applyEdit(edit);
}
