import { randomUUID } from "node:crypto";

/** A page that runs one script, takes styles from `source`, and can load nothing else. */
export function webviewPage(source: string, stylesheet: string, script: string): string {
  const nonce = randomUUID();
  // The grid's library writes its styles into the page, under the script's nonce.
  const policy = `default-src 'none'; style-src ${source} 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<link rel="stylesheet" href="${stylesheet}">
</head>
<body><script nonce="${nonce}" src="${script}"></script></body>
</html>`;
}
