import os from "node:os";
import path from "node:path";
import * as vscode from "vscode";
import { findR } from "../kernels/findR";

/**
 * The R that the user chose for a notebook; without one, `findR` turns to SELVAGE_R. The manifest
 * lists the setting as restricted, so VS Code hides an untrusted workspace's value.
 */
export function chosenR(uri: vscode.Uri | undefined): string | undefined {
  const setting: unknown = vscode.workspace.getConfiguration("selvage", uri).get("r");
  const value = typeof setting === "string" ? setting.trim() : "";
  if (!value) return undefined;
  if (/^~[\\/]/.test(value)) return path.join(os.homedir(), value.slice(2));
  const folder = uri && vscode.workspace.getWorkspaceFolder(uri);
  return folder && /[\\/]/.test(value) ? path.resolve(folder.uri.fsPath, value) : value;
}

interface Choice extends vscode.QuickPickItem {
  /** Undefined asks for a file. */
  value?: string;
}

export async function selectR(uri: vscode.Uri | undefined): Promise<void> {
  const configuration = vscode.workspace.getConfiguration("selvage", uri);
  const current = configuration.get<string>("r") ?? "";
  const choices: Choice[] = [
    { label: "Automatic", detail: describeAutomatic(), value: "" },
    { label: "Embedded R", detail: "Comes with Selvage. Base packages only.", value: "embedded" },
  ];
  if (!choices.some(({ value }) => value === current)) {
    choices.push({ label: current, value: current });
  }
  for (const choice of choices) if (choice.value === current) choice.description = "current";
  const choice = await vscode.window.showQuickPick<Choice>(
    [...choices, { label: "Another R…", detail: "Choose an R executable." }],
    { title: "Select R", placeHolder: "Changing R restarts the open notebooks" },
  );
  const value = choice && (choice.value ?? (await askForExecutable()));
  if (value === undefined || value === current) return;

  // Writes where the setting now comes from, or the choice would have no effect.
  const { workspaceValue, workspaceFolderValue } = configuration.inspect("r") ?? {};
  if (vscode.workspace.isTrusted && workspaceFolderValue !== undefined) {
    await configuration.update("r", value, vscode.ConfigurationTarget.WorkspaceFolder);
  } else if (vscode.workspace.isTrusted && workspaceValue !== undefined) {
    await configuration.update("r", value, vscode.ConfigurationTarget.Workspace);
  } else {
    await configuration.update("r", value || undefined, vscode.ConfigurationTarget.Global);
  }
}

function describeAutomatic(): string {
  const variable = process.env.SELVAGE_R;
  if (variable) return `${variable}, from SELVAGE_R`;
  return findR() ?? "This machine has no R, so the embedded one is used.";
}

async function askForExecutable(): Promise<string | undefined> {
  const files = await vscode.window.showOpenDialog({ title: "Select R", openLabel: "Use this R" });
  return files?.[0]?.fsPath;
}
