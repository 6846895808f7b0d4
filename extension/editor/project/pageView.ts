import fs from "node:fs/promises";
import path from "node:path";
import * as vscode from "vscode";
import { assetPath } from "../../../server/base/assets";
import { embedAssets } from "../../page/embedding";
import { contentSecurityPolicy } from "../preview/shell";

type Read = (file: string) => Promise<Uint8Array | undefined>;

const fromDisk: Read = (file) => fs.readFile(file).catch(() => undefined);

/** Shows a page in the editor, without its scripts. `read` gives the page, its figures and its styles. */
export async function showPage(
  file: string,
  title = path.basename(file),
  read = fromDisk,
): Promise<void> {
  const page = Buffer.from(
    (await read(file)) ?? "This version is not in the local repository.",
  ).toString();
  const html = await embedAssets(page, (link) => read(path.resolve(path.dirname(file), link)));
  const media = vscode.Uri.file(assetPath("media"));
  const { webview } = vscode.window.createWebviewPanel(
    "selvage.page",
    title,
    vscode.ViewColumn.One,
    {
      localResourceRoots: [media],
      enableFindWidget: true,
    },
  );
  // Before everything, so that no text of the page can come ahead of the policy.
  webview.html =
    `<!doctype html><meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy(webview.cspSource)}">` +
    `<link rel="stylesheet" href="${webview.asWebviewUri(media).toString()}/katex/katex.css">` +
    `<link rel="stylesheet" href="${webview.asWebviewUri(media).toString()}/pageView.css">${html}`;
}
