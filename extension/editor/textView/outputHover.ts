import * as vscode from "vscode";
import { notebookFilter } from "../documents";
import type { Notebooks } from "../notebooks";
import { outputMarkdown } from "./outputMarkdown";
import type { PlotFiles } from "./plotFiles";
import { resultOf } from "./summary";

/** Shows a chunk's whole output over its closing fence, where its short result is. */
export function registerOutputHover(notebooks: Notebooks, plots: PlotFiles): vscode.Disposable {
  return vscode.languages.registerHoverProvider(notebookFilter, {
    provideHover(document, position) {
      const view = notebooks
        .find(document.uri)
        ?.session.views()
        .find(({ block }) => block.kind === "chunk" && block.endLine === position.line + 1);
      const output = view && outputMarkdown(resultOf(view), plots.addressOf);
      if (!view || !output) return undefined;
      const parts = [new vscode.MarkdownString(output)];
      if (["stale", "queued", "not-run"].includes(view.state)) {
        const warning = new vscode.MarkdownString("$(warning) **Old output**", true);
        if (view.reason) warning.appendText(` · ${view.reason.replaceAll("`", "")}`);
        parts.unshift(warning);
      }
      return new vscode.Hover(parts, document.lineAt(position).range);
    },
  });
}
