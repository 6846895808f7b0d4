import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import { registerHandlers } from "../commands";
import { isNotebook, revealLocation } from "../documents";
import { checkTrust } from "../messages";
import type { Notebooks } from "../notebooks";
import { openGraph } from "./graphPanel";
import { closeTables } from "./showTable";
import { openGrid } from "./variableGrid";
import { describeVariables } from "./variableRows";
import { registerVariablesView, VariableItem } from "./variablesView";

export function registerViews(notebooks: Notebooks, extension: vscode.Uri): vscode.Disposable {
  const panels = new Map<string, { uri: vscode.Uri; panel: vscode.WebviewPanel }>();

  const shownUri = (): vscode.Uri | undefined =>
    [...panels.values()].find(({ panel }) => panel.active)?.uri ??
    notebooks.activeUri ??
    notebooks.recentUri;

  const target = (resource: unknown): vscode.Uri => {
    const uri = resource instanceof vscode.Uri && isNotebook(resource) ? resource : shownUri();
    if (!uri) throw new UserError("Open an .Rmd or .qmd file first.");
    return uri;
  };

  const show = (uri: vscode.Uri, subject: string, open: () => vscode.WebviewPanel): void => {
    const key = `${uri.fsPath}\0${subject}`;
    const known = panels.get(key);
    if (known) return known.panel.reveal();
    const panel = open();
    panels.set(key, { uri, panel });
    panel.onDidDispose(() => panels.delete(key));
  };

  const pickTable = async (uri: vscode.Uri): Promise<string | undefined> => {
    const tables = describeVariables((await notebooks.open(uri)).session)
      .filter(({ variable }) => variable.isTable)
      .map(({ variable, shape }) => ({ label: variable.name, description: shape }));
    if (!tables.length) throw new UserError("Run a chunk that makes a data frame or matrix first.");
    return (await vscode.window.showQuickPick(tables, { title: "View data" }))?.label;
  };

  return vscode.Disposable.from(
    registerVariablesView(notebooks, shownUri),
    registerHandlers({
      showVariables: () => vscode.commands.executeCommand("selvage.variables.focus"),
      revealVariable: (resource, line) =>
        revealLocation({ file: target(resource).fsPath, line: Number(line) || 1 }),
      async showGraph(resource) {
        const { uri } = await notebooks.open(target(resource));
        show(uri, "graph", () => openGraph(extension, notebooks, uri));
      },
      async viewData(resource) {
        if (!checkTrust()) return;
        const item = resource instanceof VariableItem ? resource : undefined;
        const uri = item?.notebook ?? target(resource);
        const name = item?.name ?? (await pickTable(uri));
        if (name) show(uri, `grid:${name}`, () => openGrid(extension, notebooks, uri, name));
      },
    }),
    { dispose: () => panels.forEach(({ panel }) => panel.dispose()) },
    { dispose: closeTables },
  );
}
