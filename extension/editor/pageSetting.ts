import * as vscode from "vscode";

/** Set where the user wants Selvage's own page, whatever format a notebook names. */
export function chosenPage(uri: vscode.Uri | undefined): { kind: "builtin" } | undefined {
  const setting: unknown = vscode.workspace.getConfiguration("selvage", uri).get("page");
  return setting === "builtin" ? { kind: setting } : undefined;
}
