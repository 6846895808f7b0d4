import * as vscode from "vscode";
import { webviewPage } from "./webviewPage";

/** Opens a panel that runs dist/media/NAME.js, with NAME.css, and can load nothing else. */
export function openPanel(
  extension: vscode.Uri,
  name: "doctor" | "graph" | "grid" | "reproducibility",
  title: string,
  { preserveFocus = false, enableFindWidget = true } = {},
): vscode.WebviewPanel {
  const media = vscode.Uri.joinPath(extension, "dist", "media");
  const place = { viewColumn: vscode.ViewColumn.Two, preserveFocus };
  const panel = vscode.window.createWebviewPanel(`selvage.${name}`, title, place, {
    enableScripts: true,
    enableFindWidget,
    retainContextWhenHidden: true,
    localResourceRoots: [media],
  });
  panel.iconPath = vscode.Uri.joinPath(extension, "media", "icons", "selvage.png");
  const { webview } = panel;
  const address = (suffix: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(media, name + suffix)).toString();
  webview.html = webviewPage(webview.cspSource, address(".css"), address(".js"));
  return panel;
}
