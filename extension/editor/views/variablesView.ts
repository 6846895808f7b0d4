import path from "node:path";
import * as vscode from "vscode";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { lineOfBlock } from "./graph";
import { describeVariables, type VariableRow } from "./variableRows";

export class VariableItem extends vscode.TreeItem {
  readonly name: string;

  constructor(
    readonly notebook: vscode.Uri,
    { variable, shape, chunk, warning }: VariableRow,
  ) {
    super(variable.name);
    this.name = variable.name;
    this.id = `${notebook.toString()}#${variable.name}`;
    this.description = [warning, shape, chunk].filter(Boolean).join(" · ");
    this.tooltip = [`${variable.name}: ${shape}`, variable.preview, `Defined in ${chunk}`, warning]
      .filter(Boolean)
      .join("\n");
    this.contextValue = variable.isTable ? "table" : "value";
    const icon = variable.type === "function" ? "symbol-function" : "symbol-variable";
    this.iconPath = warning
      ? new vscode.ThemeIcon("warning", new vscode.ThemeColor("editorWarning.foreground"))
      : new vscode.ThemeIcon(variable.isTable ? "table" : icon);
    this.command = {
      title: "Go to its chunk",
      command: "selvage.revealVariable",
      arguments: [notebook, lineOfBlock(variable.definedIn)],
    };
  }
}

/** Lists what the cache knows of the notebook's variables, so it starts no R. */
export function registerVariablesView(
  notebooks: Notebooks,
  shownUri: () => vscode.Uri | undefined,
): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  let items: VariableItem[] = [];
  const tree = vscode.window.createTreeView<VariableItem>("selvage.variables", {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (parent) => (parent ? [] : items),
      getTreeItem: (item) => item,
    },
  });
  const refresh = throttle(100, () => {
    if (!tree.visible) return;
    const notebook = notebooks.find(shownUri());
    tree.description = notebook && path.basename(notebook.uri.fsPath);
    const next = notebook
      ? describeVariables(notebook.session).map((row) => new VariableItem(notebook.uri, row))
      : [];
    if (JSON.stringify(next) === JSON.stringify(items)) return;
    items = next;
    changed.fire();
  });
  refresh.request();
  return vscode.Disposable.from(
    refresh,
    notebooks.onDidChange(refresh.request),
    tree.onDidChangeVisibility(refresh.request),
    tree,
    changed,
  );
}
