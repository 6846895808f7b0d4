import { randomBytes } from "node:crypto";

/** Only the script with the nonce runs. Inline styles stay, because tables and plots need them. */
export function contentSecurityPolicy(source: string, nonce?: string, hasWidgets = false): string {
  // A widget's frame inherits this policy. None of these lets markup in the page itself run.
  const forWidgets = (sources: string): string => (hasWidgets ? ` ${sources}` : "");
  return [
    "default-src 'none'",
    `img-src ${source} https: data: blob:`,
    `style-src ${source} 'unsafe-inline'${forWidgets("data:")}`,
    `font-src ${source} data:`,
    `script-src ${nonce ? `'nonce-${nonce}'` : "'none'"}${forWidgets("'strict-dynamic' 'unsafe-eval'")}`,
    ...(hasWidgets ? ["worker-src blob:"] : []),
    "form-action 'none'",
  ].join("; ");
}

/** The empty page that the preview's script fills. `media` is the address of dist/media. */
export function previewShell(source: string, media: string): string {
  const nonce = randomBytes(16).toString("hex");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy(source, nonce, true)}; base-uri 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="${media}/katex/katex.css">
<link rel="stylesheet" href="${media}/page.css">
<link rel="stylesheet" href="${media}/preview.css">
</head>
<body class="selvage-preview">
<main class="selvage-page"></main>
<script nonce="${nonce}" src="${media}/preview.js"></script>
</body>
</html>`;
}
