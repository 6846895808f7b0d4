import * as vscode from "vscode";
import type { BlockView } from "../../run/results";
import { notebookFilter } from "../documents";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";

/** Offers "Run stale" in the status bar and over stale chunks, and a click to those that wait. */
export function registerStaleActions(notebooks: Notebooks): vscode.Disposable {
  const dueIn = (uri: vscode.Uri | undefined): BlockView[] =>
    (notebooks.find(uri)?.session.views() ?? []).filter(
      ({ state, isWaiting }) => state === "stale" || isWaiting,
    );

  const item = vscode.window.createStatusBarItem("stale", vscode.StatusBarAlignment.Right, 103);
  item.name = "Selvage: stale chunks";
  item.command = "selvage.runStale";
  item.tooltip = "Run what is stale, has failed or has never run";

  const lensesChanged = new vscode.EventEmitter<void>();
  let shown = "";
  const update = throttle(60, () => {
    const { length } = dueIn(notebooks.activeUri);
    item.text = `$(sync) ${length} stale`;
    if (length > 0) item.show();
    else item.hide();
    const places = JSON.stringify(
      notebooks.all.map(({ uri }) =>
        dueIn(uri).map((view) => [view.block.startLine, view.isWaiting]),
      ),
    );
    if (places !== shown) lensesChanged.fire();
    shown = places;
  });

  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: lensesChanged.event,
    provideCodeLenses(document) {
      if (!vscode.workspace.getConfiguration("selvage", document).get("lenses")) return [];
      return dueIn(document.uri).flatMap(({ block, isWaiting }) => {
        if (block.kind !== "chunk") return [];
        const place = new vscode.Position(block.startLine - 1, 0);
        return new vscode.CodeLens(new vscode.Range(place, place), {
          title: isWaiting ? "Waiting: run now" : "Run stale",
          command: isWaiting ? "selvage.runChunk" : "selvage.runStale",
          tooltip: isWaiting
            ? "It, or a chunk that it needs, is too slow for live mode"
            : undefined,
          arguments: [document.uri, block.startLine],
        });
      });
    },
  };

  return vscode.Disposable.from(
    item,
    update,
    lensesChanged,
    notebooks.onDidChange(update.request),
    vscode.languages.registerCodeLensProvider(notebookFilter, provider),
  );
}
