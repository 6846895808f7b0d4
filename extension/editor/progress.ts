import * as vscode from "vscode";
import { Interrupted } from "../kernels/kernel";
import type { OnProgress, Warning } from "../run/progress";
import { showBuildProblems } from "./buildProblems";
import { plainText } from "./messages";

export interface Task {
  signal: AbortSignal;
  onProgress: OnProgress;
}

const didEnd = new vscode.EventEmitter<void>();

/** A task may have stored results, and the file watcher can miss the cache's new folders. */
export const onDidEndTask = didEnd.event;

/** Shows cancellable progress. Undefined where the user cancelled. */
export async function withProgress<Result>(
  title: string,
  work: (task: Task) => Promise<Result>,
): Promise<Result | undefined> {
  const controller = new AbortController();
  const warnings: Warning[] = [];
  const options = {
    location: vscode.ProgressLocation.Notification,
    title: plainText(title),
    cancellable: true,
  };
  try {
    return await vscode.window.withProgress(options, (progress, token) => {
      token.onCancellationRequested(() => controller.abort());
      return work({
        signal: controller.signal,
        onProgress(step, kind, located) {
          if (located) warnings.push(located);
          // A warning must outlast the progress notification.
          else if (kind === "warning") void vscode.window.showWarningMessage(plainText(step));
          else progress.report({ message: plainText(step) });
        },
      });
    });
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    void vscode.window.showInformationMessage(plainText(`${title} was cancelled.`));
    return undefined;
  } finally {
    if (warnings.length > 0) announce(warnings);
    didEnd.fire();
  }
}

function announce(warnings: Warning[]): void {
  showBuildProblems(warnings);
  const [{ message, location }, ...others] = warnings as [Warning, ...Warning[]];
  const more = others.length > 0 ? ` (and ${others.length} more)` : "";
  const place = `${vscode.workspace.asRelativePath(location.file)}:${location.line}`;
  void vscode.window
    .showWarningMessage(plainText(`${place}: ${message}${more}`), "Show Problems")
    .then((choice) => choice && vscode.commands.executeCommand("workbench.actions.view.problems"));
}
