import * as vscode from "vscode";
import { EXAMINATIONS, runDoctor } from "../doctor";
import type { Result } from "../doctor/examination";
import type { DoctorView, FromDoctor } from "../doctor/view";
import { describeMachine, describeResults, describeVerdict, worstState } from "../doctor/report";
import { Interrupted } from "../kernels/kernel";
import { registerHandlers } from "./commands";
import { openManual } from "./manual";
import { checkTrust, showFailure } from "./messages";
import type { Notebooks } from "./notebooks";
import { chosenR, selectR } from "./rSetting";
import { openPanel } from "./views/webview";

export function registerDoctor(notebooks: Notebooks, extension: vscode.Uri): vscode.Disposable {
  let doctor: DoctorPanel | undefined;
  return vscode.Disposable.from(
    registerHandlers({
      doctor() {
        if (!checkTrust()) return;
        const { workspaceFolders, getWorkspaceFolder } = vscode.workspace;
        const active = notebooks.activeUri;
        const folder = active ? getWorkspaceFolder(active) : workspaceFolders?.[0];
        if (doctor) doctor.panel.reveal();
        else {
          doctor = new DoctorPanel(extension);
          doctor.panel.onDidDispose(() => (doctor = undefined));
        }
        // Settings can differ between folders. The panel itself is in none.
        if (active || !doctor.folder) doctor.folder = folder?.uri;
        void doctor.examine();
      },
    }),
    { dispose: () => doctor?.panel.dispose() },
  );
}

class DoctorPanel {
  readonly panel: vscode.WebviewPanel;
  folder?: vscode.Uri;
  private results: Result[] = [];
  private visit?: AbortController;

  constructor(private readonly extension: vscode.Uri) {
    this.panel = openPanel(extension, "doctor", "Selvage doctor");
    const subscriptions = vscode.Disposable.from(
      this.panel.webview.onDidReceiveMessage((message: FromDoctor) =>
        this.receive(message).catch(showFailure),
      ),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("selvage.r", this.folder)) void this.examine();
      }),
      { dispose: () => this.visit?.abort() },
    );
    this.panel.onDidDispose(() => subscriptions.dispose());
  }

  /** Takes the place of any visit that is under way. */
  async examine(): Promise<void> {
    this.visit?.abort();
    const { signal } = (this.visit = new AbortController());
    this.results = [];
    this.show();
    const onResult = (result: Result): void => {
      if (signal.aborted) return;
      this.results.push(result);
      this.show();
    };
    try {
      await runDoctor({ r: chosenR(this.folder), folder: this.folder?.fsPath, signal, onResult });
    } catch (error) {
      if (!(error instanceof Interrupted)) showFailure(error);
    }
  }

  private show(): void {
    const { results } = this;
    const waiting = EXAMINATIONS.slice(results.length);
    void this.panel.webview.postMessage({
      machine: describeMachine(),
      results,
      waiting: waiting.map(({ id, title, group }) => ({ id, title, group })),
      verdict:
        waiting.length > 0
          ? undefined
          : { state: worstState(results), text: describeVerdict(results) },
    } satisfies DoctorView);
  }

  private async receive(message: FromDoctor): Promise<void> {
    switch (message) {
      case "ready":
        return this.show();
      case "again":
        return this.examine();
      case "select-r":
        return selectR(this.folder);
      case "troubleshooting":
        return openManual(this.extension, "docs/troubleshooting.md");
      case "copy":
        await vscode.env.clipboard.writeText(describeResults(this.results));
        return void vscode.window.showInformationMessage("The doctor's report was copied.");
    }
  }
}
