import * as vscode from "vscode";
import { NOTEBOOK_TYPE } from "../documents";

const activeInput = (): unknown => vscode.window.tabGroups.activeTabGroup.activeTab?.input;

function fileOf(input: unknown): vscode.Uri | undefined {
  if (input instanceof vscode.TabInputText) return input.uri;
  if (input instanceof vscode.TabInputTextDiff) return input.modified;
  const isCells = input instanceof vscode.TabInputNotebook && input.notebookType === NOTEBOOK_TYPE;
  return isCells ? input.uri : undefined;
}

/** The file at the front of each editor group. */
export function visibleFiles(): vscode.Uri[] {
  return vscode.window.tabGroups.all.flatMap(({ activeTab }) => fileOf(activeTab?.input) ?? []);
}

export function focusedFile(): vscode.Uri | undefined {
  const uri = vscode.window.activeTextEditor?.document.uri;
  return uri?.scheme === "file" ? uri : fileOf(activeInput());
}

export function isInCells(uri: vscode.Uri): boolean {
  const input = activeInput();
  return input instanceof vscode.TabInputNotebook && fileOf(input)?.toString() === uri.toString();
}

/** Whether the active tab is one of Selvage's webviews, or a page such as the walkthrough. */
export function isCompanionActive(): boolean {
  const tab = vscode.window.tabGroups.activeTabGroup.activeTab;
  if (tab?.input instanceof vscode.TabInputWebview) return /\bselvage\./.test(tab.input.viewType);
  return tab !== undefined && tab.input === undefined;
}

/** A tab opened with one click gives way to the next file, which would end the session. */
export function keepTab(uri: vscode.Uri): void {
  if (fileOf(activeInput())?.toString() === uri.toString()) {
    void vscode.commands.executeCommand("workbench.action.keepEditor");
  }
}
