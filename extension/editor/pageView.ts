import fs from "node:fs/promises";
import path from "node:path";
import * as vscode from "vscode";
import { contentSecurityPolicy } from "./preview/shell";

/** Shows a published page in the editor, without its scripts. */
export async function showPage(file: string): Promise<void> {
  const page = await fs.readFile(file, "utf8");
  const folder = vscode.Uri.file(path.dirname(file));
  const { webview } = vscode.window.createWebviewPanel(
    "selvage.page",
    path.basename(file),
    vscode.ViewColumn.Active,
    { localResourceRoots: [folder], enableFindWidget: true },
  );
  const head =
    `<meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy(webview.cspSource)}">` +
    `<base href="${webview.asWebviewUri(folder).toString()}/">`;
  webview.html = page.replace(/<head>/i, (tag) => tag + head);
}
