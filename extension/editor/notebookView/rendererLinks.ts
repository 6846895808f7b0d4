import * as vscode from "vscode";
import type { Location } from "../../../server/base/location";
import { revealLocation } from "../documents";
import { showFailure } from "../messages";

/** Follows the links in a call stack under a cell. See media/notebookRenderer.ts. */
export function registerRendererLinks(): vscode.Disposable {
  return vscode.notebooks
    .createRendererMessaging("selvage.output")
    .onDidReceiveMessage(({ message }: { message: Location }) =>
      revealLocation(message).catch(showFailure),
    );
}
