import path from "node:path";
import * as vscode from "vscode";
import { editorFiles, revealLocation } from "../documents";
import { uriOf } from "../links";
import { showFailure } from "../messages";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { buildGraph } from "./graph";
import { layOut, type Layout } from "./graphLayout";
import type { Graph, GraphNode } from "./graphModel";
import { openPanel } from "./webview";

/** The graph of one notebook. It closes with the notebook. */
export function openGraph(
  extension: vscode.Uri,
  notebooks: Notebooks,
  uri: vscode.Uri,
): vscode.WebviewPanel {
  const panel = openPanel(extension, "graph", `Graph of ${path.basename(uri.fsPath)}`);
  let graph: Graph | undefined;
  let placed: { shape: string; layout: Layout } | undefined;

  const refresh = throttle(150, () => {
    const session = notebooks.find(uri)?.session;
    if (!session) return void panel.dispose();
    if (!panel.visible) return;
    const next = buildGraph(session, editorFiles);
    if (JSON.stringify(next) === JSON.stringify(graph)) return;
    graph = next;
    // Layout is the slow part, and most changes are only of state.
    const shape = JSON.stringify([
      graph.nodes.map(({ id, label }) => [id, label]),
      graph.edges.map(({ from, to }) => from + to).sort(),
    ]);
    if (shape !== placed?.shape) placed = { shape, layout: layOut(graph) };
    void panel.webview.postMessage({ graph, layout: placed.layout });
  });

  const subscriptions = vscode.Disposable.from(
    refresh,
    notebooks.onDidChange(refresh.request),
    panel.onDidChangeViewState(refresh.request),
    panel.webview.onDidReceiveMessage(({ open }: { open?: string }) => {
      const node = graph?.nodes.find(({ id }) => id === open);
      if (node) return reveal(node).catch(showFailure);
      // The page has loaded, or is behind.
      graph = undefined;
      refresh.request();
    }),
  );
  panel.onDidDispose(() => subscriptions.dispose());
  return panel;
}

async function reveal(node: GraphNode): Promise<void> {
  if (node.kind !== "data") return revealLocation(node);
  // It may be an image or a folder, which a text editor would refuse.
  const uri = uriOf(node.file);
  const { type } = await vscode.workspace.fs.stat(uri);
  if (type & vscode.FileType.Directory)
    await vscode.commands.executeCommand("revealInExplorer", uri);
  else await vscode.commands.executeCommand("vscode.open", uri, vscode.ViewColumn.One);
}
