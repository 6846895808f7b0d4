import * as vscode from "vscode";
import { Interrupted } from "../kernels/kernel";
import type { OnProgress } from "../run/progress";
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
        onProgress(step, kind) {
          // A warning must outlast the progress notification.
          if (kind === "warning") void vscode.window.showWarningMessage(plainText(step));
          else progress.report({ message: plainText(step) });
        },
      });
    });
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    void vscode.window.showInformationMessage(plainText(`${title} was cancelled.`));
    return undefined;
  } finally {
    didEnd.fire();
  }
}
