import path from "node:path";
import * as vscode from "vscode";
import { describeError, UserError } from "../../server/base/errors";
import { revealLocation } from "./documents";

/** VS Code turns `[text](command:...)` in a notification into a link; users' text stays text. */
export function plainText(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}

/** Shows a failure, with a way to its line. Does not wait for the user. */
export function showFailure(error: unknown, lead = ""): void {
  const location = error instanceof UserError ? error.location : undefined;
  const message = lead + describeError(error, location ? path.dirname(location.file) : "");
  if (!(error instanceof UserError)) console.error(error);
  void vscode.window
    .showErrorMessage(plainText(message), ...(location ? ["Go to line"] : []))
    .then((choice) => (choice && location ? revealLocation(location) : undefined));
}

/** The gate before everything that starts R, Node or git. Explains a refusal. */
export function checkTrust(): boolean {
  if (vscode.workspace.isTrusted) return true;
  void vscode.window
    .showWarningMessage(
      "Selvage runs no code and no git in Restricted Mode. Trust this workspace to run or publish its notebooks.",
      "Manage Workspace Trust",
    )
    .then((choice) => choice && vscode.commands.executeCommand("workbench.trust.manage"));
  return false;
}
