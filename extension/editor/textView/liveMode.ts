import * as vscode from "vscode";
import type { NotebookSession } from "../../run/session";
import { registerHandlers } from "../commands";
import { isDocumentOf } from "../links";
import { checkTrust, showFailure } from "../messages";
import type { Notebooks } from "../notebooks";
import type { OpenNotebook } from "../openNotebook";
import { throttle } from "../throttle";

/**
 * Reruns what is stale on a save. It is no setting, so a workspace cannot switch it on. It follows
 * the editor's saves and not the disk, so the files that a run writes cannot start another.
 */
export function registerLiveMode(notebooks: Notebooks): vscode.Disposable {
  let isOn = false;
  const running = new Set<OpenNotebook>();
  const due = new Set<OpenNotebook>();
  const savedVersions = new WeakMap<object, number>();

  const runWhileDue = async (notebook: OpenNotebook): Promise<void> => {
    running.add(notebook);
    try {
      while (due.delete(notebook) && notebooks.all.includes(notebook)) {
        const settings = vscode.workspace.getConfiguration("selvage", notebook.uri);
        const patience = 1000 * settings.get("liveMode.maxSeconds", 10);
        await notebook.run(
          async (session) => (due.has(notebook) ? undefined : session.runStale({ patience })),
          { isQuiet: true },
        );
      }
    } finally {
      running.delete(notebook);
    }
  };

  // Not at once, so that "Save All" is one run.
  const start = throttle(100, () => {
    for (const notebook of [...due]) {
      if (!running.has(notebook)) runWhileDue(notebook).catch(showFailure);
    }
  });

  const saved = (document: vscode.TextDocument | vscode.NotebookDocument): void => {
    const isNewer = savedVersions.get(document) !== document.version;
    savedVersions.set(document, document.version);
    if (!isOn || document.uri.scheme !== "file") return;
    for (const notebook of notebooks.all) {
      if (!uses(notebook.session, document.uri)) continue;
      due.add(notebook);
      // A run that the user asked for is left to finish.
      if (isNewer && running.has(notebook) && notebook.runCount === 1)
        notebook.session.interrupt({ isSuperseded: true });
    }
    start.request();
  };

  const item = vscode.window.createStatusBarItem("live", vscode.StatusBarAlignment.Right, 100.9);
  item.name = "Selvage: live mode";
  item.command = "selvage.toggleLiveMode";
  const update = throttle(30, () => {
    item.text = isOn ? "$(zap) Live: on" : "$(circle-slash) Live: off";
    item.tooltip = isOn
      ? "Saving reruns what is stale. Click to switch off."
      : "Click to have saving rerun what is stale.";
    if (isOn || notebooks.activeUri) item.show();
    else item.hide();
  });

  return vscode.Disposable.from(
    item,
    update,
    start,
    notebooks.onDidChange(update.request),
    vscode.workspace.onDidSaveTextDocument(saved),
    vscode.workspace.onDidSaveNotebookDocument(saved),
    registerHandlers({
      toggleLiveMode() {
        isOn = !isOn && checkTrust();
        due.clear();
        update.request();
      },
    }),
  );
}

function uses(session: NotebookSession, uri: vscode.Uri): boolean {
  const { document, codeFiles, execution } = session.notebook;
  const read = document.blocks.flatMap((block) => session.provenance(block)?.filesRead ?? []);
  return [document.file, ...codeFiles, ...(execution?.files ?? []), ...read].some((file) =>
    isDocumentOf(file)({ uri }),
  );
}
