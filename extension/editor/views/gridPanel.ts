import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { DataView } from "../../run/dataView";
import { showFailure } from "../messages";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import type { GridMessage, PageRequest } from "./protocol";
import { describeVariables } from "./variableRows";
import { openPanel } from "./webview";

/** The grid of one variable. It follows the variable's value, and closes with the notebook. */
export function openGrid(
  extension: vscode.Uri,
  notebooks: Notebooks,
  uri: vscode.Uri,
  name: string,
): vscode.WebviewPanel {
  const panel = openPanel(extension, "grid", name);
  let opened: { blobs: string; view: Promise<DataView> } | undefined;
  let isClosed = false;
  let lastNotice = "";

  const post = (message: GridMessage): void => {
    if (!isClosed) void panel.webview.postMessage(message);
  };
  const release = (): void => {
    // A failure to open has been shown in the grid.
    opened?.view.then(
      (view) => view.dispose().catch(showFailure),
      () => undefined,
    );
    opened = undefined;
  };
  const load = (): Promise<DataView> => {
    const session = notebooks.find(uri)?.session;
    const variable = session?.variables().find((other) => other.name === name);
    if (!session || !variable?.isTable) throw new UserError(`${name} is no longer a table`);
    opened = { blobs: variable.blobs.join(), view: session.viewData(variable) };
    return opened.view;
  };

  const follow = throttle(150, () => {
    const session = notebooks.find(uri)?.session;
    if (!session) return void panel.dispose();
    const row = describeVariables(session).find(({ variable }) => variable.name === name);
    let notice = row?.warning ? `${row.warning}: this is the value from the last run.` : "";
    if (!row?.variable.isTable) notice = `The notebook no longer has a table named ${name}.`;
    else if (opened && opened.blobs !== row.variable.blobs.join()) {
      release();
      post({ kind: "changed" });
    }
    if (notice !== lastNotice) post({ kind: "notice", text: (lastNotice = notice) });
  });

  const subscriptions = vscode.Disposable.from(
    follow,
    notebooks.onDidChange(follow.request),
    panel.webview.onDidReceiveMessage(async (request: PageRequest) => {
      try {
        const view = await (opened?.view ?? load());
        const page = await view.rows(request.start, request.count, request.sorting);
        post({ kind: "page", request, page });
      } catch (error) {
        post({ kind: "error", text: (error as Error).message });
      }
      follow.request();
    }),
  );
  panel.onDidDispose(() => {
    isClosed = true;
    subscriptions.dispose();
    release();
  });
  return panel;
}
