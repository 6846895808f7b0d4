import path from "node:path";
import * as vscode from "vscode";
import type { MemberSummary } from "../../kernels/items";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { lineOfBlock } from "./graph";
import { describeVariables, shapeOf, shortValue, unfold, type VariableRow } from "./variableRows";

/** A variable or one of its members. Its `id` keeps it unfolded from one run to the next. */
class ValueItem extends vscode.TreeItem {
  constructor(
    id: string,
    private readonly value: MemberSummary,
  ) {
    const { Collapsed, None } = vscode.TreeItemCollapsibleState;
    super(value.name, value.members?.length || value.unnamed?.length ? Collapsed : None);
    this.id = id;
    // Without an icon, a member would start to the left of its parent.
    this.iconPath = new vscode.ThemeIcon("symbol-field");
    const shape = shapeOf(value);
    this.description = [shortValue(value), shape].filter(Boolean).join(" · ");
    this.tooltip = [shape ? `${value.name}: ${shape}` : value.name, value.preview]
      .filter(Boolean)
      .join("\n");
  }

  children(): vscode.TreeItem[] {
    const { listed, leftOut } = unfold(this.value);
    // Names can repeat, and places cannot.
    const items = listed.map((member, index) => new ValueItem(`${this.id}\n${index}`, member));
    if (!leftOut) return items;
    return [...items, { label: "…", description: `${leftOut.toLocaleString("en-GB")} more` }];
  }
}

export class VariableItem extends ValueItem {
  readonly name: string;

  constructor(
    readonly notebook: vscode.Uri,
    { variable, chunk, warning }: VariableRow,
  ) {
    const { definedIn, ...summary } = variable;
    super(`${notebook.toString()}#${variable.name}`, summary);
    this.name = variable.name;
    this.description = [warning, this.description, chunk].filter(Boolean).join(" · ");
    this.tooltip = [this.tooltip as string, `Defined in ${chunk}`, warning]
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
      arguments: [notebook, lineOfBlock(definedIn)],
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
  const tree = vscode.window.createTreeView<vscode.TreeItem>("selvage.variables", {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (parent) =>
        parent instanceof ValueItem ? parent.children() : parent ? [] : items,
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
