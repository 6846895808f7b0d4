import fs from "node:fs";
import * as vscode from "vscode";
import { registerHandlers } from "./commands";

export function registerManual(extension: vscode.Uri): vscode.Disposable {
  return registerHandlers({ openManual: () => openManual(extension, "README.md") });
}

/** Shows a page in VS Code's Markdown preview, which unlike the extension's page shows pictures. */
export async function openManual(extension: vscode.Uri, page: string): Promise<void> {
  const packaged = vscode.Uri.joinPath(extension, "manual", page);
  // A development window runs from the checkout.
  const uri = fs.existsSync(packaged.fsPath) ? packaged : vscode.Uri.joinPath(extension, page);
  await vscode.commands.executeCommand("markdown.showPreview", uri);
}
