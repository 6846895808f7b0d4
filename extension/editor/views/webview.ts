import { randomUUID } from "node:crypto";
import * as vscode from "vscode";

/** Opens a panel that runs dist/media/NAME.js, with NAME.css, and can load nothing else. */
export function openPanel(
  extension: vscode.Uri,
  name: "graph" | "grid" | "reproducibility",
  title: string,
): vscode.WebviewPanel {
  const media = vscode.Uri.joinPath(extension, "dist", "media");
  const panel = vscode.window.createWebviewPanel(`selvage.${name}`, title, vscode.ViewColumn.Two, {
    enableScripts: true,
    enableFindWidget: true,
    retainContextWhenHidden: true,
    localResourceRoots: [media],
  });
  panel.iconPath = vscode.Uri.joinPath(extension, "media", "icons", "selvage.png");
  const { webview } = panel;
  const address = (suffix: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(media, name + suffix)).toString();
  const nonce = randomUUID();
  const policy = `default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'`;
  webview.html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${address(".css")}">
</head>
<body><script nonce="${nonce}" src="${address(".js")}"></script></body>
</html>`;
  return panel;
}
