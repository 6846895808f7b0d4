import path from "node:path";
import * as vscode from "vscode";
import { plainText } from "../messages";
import type { Notebooks } from "../notebooks";
import type { OpenNotebook } from "../openNotebook";

const LONG_RUN = 4000;
const TICK = 250;

/** Gives a run that lasts a notification, from which it can be cancelled. */
export function registerProgress(notebooks: Notebooks): vscode.Disposable {
  const followed = new Set<OpenNotebook>();
  return notebooks.onDidChange(() => {
    for (const notebook of notebooks.all) {
      if (!notebook.session.busy || followed.has(notebook)) continue;
      followed.add(notebook);
      void follow(notebook).finally(() => followed.delete(notebook));
    }
  });
}

async function follow(notebook: OpenNotebook): Promise<void> {
  const tick = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, TICK));
  for (let waited = 0; waited < LONG_RUN; waited += TICK) {
    await tick();
    if (!notebook.session.busy) return;
  }
  const title = plainText(path.basename(notebook.uri.fsPath));
  const options = { title, location: vscode.ProgressLocation.Notification, cancellable: true };
  await vscode.window.withProgress(options, async (progress, token) => {
    token.onCancellationRequested(() => notebook.session.interrupt());
    for (; notebook.session.busy; await tick()) {
      const views = notebook.session.views();
      const block = views.find(({ state }) => state === "running")?.block;
      const queued = views.filter(({ state }) => state === "queued").length;
      const label = block?.kind === "chunk" ? ` ${plainText(block.label)}` : "";
      progress.report({ message: `running${label}${queued ? `, ${queued} queued` : ""}` });
    }
  });
}
