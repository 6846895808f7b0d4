import * as vscode from "vscode";

/** A frame of HTML output inherits this policy, and narrows it with its own; see cells/page.ts. */
const FOR_FRAMES = {
  script: "'unsafe-inline' 'unsafe-eval' data:",
  style: "'unsafe-inline' data:",
  rest: "img-src data: blob: https:; font-src data:; worker-src blob:",
};
const FOR_IMAGES = { script: "", style: "", rest: "img-src data:" };

/** Fills a webview with dist/media/NAME.js and NAME.css. */
export function loadPage(
  webview: vscode.Webview,
  extension: vscode.Uri,
  name: "output" | "plots",
): void {
  const media = vscode.Uri.joinPath(extension, "dist", "media");
  const address = (suffix: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(media, name + suffix)).toString();
  const { script, style, rest } = name === "output" ? FOR_FRAMES : FOR_IMAGES;
  const own = webview.cspSource;
  const policy = `default-src 'none'; script-src ${own} ${script}; style-src ${own} ${style}; ${rest}`;
  webview.options = { enableScripts: true, localResourceRoots: [media] };
  webview.html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${address(".css")}">
</head>
<body><script src="${address(".js")}"></script></body>
</html>`;
}
