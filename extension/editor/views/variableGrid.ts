import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { GridPanel } from "./gridPanel";
import { describeVariables } from "./variableRows";

/** The grid of one variable. It follows the variable's value, and closes with the notebook. */
export function openGrid(
  extension: vscode.Uri,
  notebooks: Notebooks,
  uri: vscode.Uri,
  name: string,
): vscode.WebviewPanel {
  let shownBlobs: string | undefined;
  const grid = new GridPanel(extension, name, async () => {
    const session = notebooks.find(uri)?.session;
    const variable = session?.variables().find((other) => other.name === name);
    shownBlobs = variable?.blobs.join() ?? "";
    if (!session || !variable?.isTable) throw new UserError(`${name} is no longer a table`);
    return session.viewData(variable);
  });

  const follow = throttle(150, () => {
    const session = notebooks.find(uri)?.session;
    if (!session) return void grid.panel.dispose();
    const row = describeVariables(session).find(({ variable }) => variable.name === name);
    if (!row?.variable.isTable)
      return grid.showNotice(`The notebook no longer has a table named ${name}.`);
    grid.showNotice(row.warning ? `${row.warning}: this is the value from the last run.` : "");
    if (shownBlobs === undefined || shownBlobs === row.variable.blobs.join()) return;
    shownBlobs = undefined;
    grid.reload();
  });

  const subscriptions = vscode.Disposable.from(follow, notebooks.onDidChange(follow.request));
  grid.panel.onDidDispose(() => subscriptions.dispose());
  follow.request();
  return grid.panel;
}
