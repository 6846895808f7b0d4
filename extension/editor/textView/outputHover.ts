import * as vscode from "vscode";
import { notebookFilter } from "../documents";
import type { Notebooks } from "../notebooks";
import { outputMarkdown } from "./outputMarkdown";
import type { PlotFiles } from "./plotFiles";
import { resultOf } from "./summary";

const GO_TO_CODE = "selvage.goToCode";
const OPEN_PLOT = "selvage.openPlot";

/** Shows a chunk's whole output over its closing fence, where its short result is. */
export function registerOutputHover(notebooks: Notebooks, plots: PlotFiles): vscode.Disposable {
  return vscode.languages.registerHoverProvider(notebookFilter, {
    provideHover(document, position) {
      const notebook = notebooks.find(document.uri);
      const view = notebook?.session
        .views()
        .find(({ block }) => block.kind === "chunk" && block.endLine === position.line + 1);
      if (!notebook || !view) return undefined;
      const output = outputMarkdown(resultOf(view), plots.addressOf, {
        root: notebook.session.notebook.project.root,
        toCode: (location) => commandAddress(GO_TO_CODE, location),
        toPlot: (index) => commandAddress(OPEN_PLOT, notebook.uri, view.block.startLine, index),
      });
      if (!output) return undefined;
      const isTrusted = { enabledCommands: [GO_TO_CODE, OPEN_PLOT] };
      const parts: vscode.MarkdownString[] = [
        Object.assign(new vscode.MarkdownString(output), { isTrusted }),
      ];
      if (["stale", "queued", "not-run"].includes(view.state)) {
        const warning = new vscode.MarkdownString("$(warning) **Old output**", true);
        if (view.reason) warning.appendText(` · ${view.reason.replaceAll("`", "")}`);
        parts.unshift(warning);
      }
      return new vscode.Hover(parts, document.lineAt(position).range);
    },
  });
}

function commandAddress(command: string, ...parameters: unknown[]): string {
  // VS Code decodes the arguments twice, and a bracket would end the link.
  const json = JSON.stringify(parameters).replaceAll("%", "\\u0025");
  const query = encodeURIComponent(json).replaceAll("(", "%28").replaceAll(")", "%29");
  return `command:${command}?${query}`;
}
