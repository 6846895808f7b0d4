import { type MarkupContent, MarkupKind } from "vscode-languageserver";

/** In the form that the client lists among its `formats`. */
export function toMarkup(markdown: string, formats: MarkupKind[] | undefined): MarkupContent {
  if (formats?.includes(MarkupKind.Markdown)) return { kind: MarkupKind.Markdown, value: markdown };
  return { kind: MarkupKind.PlainText, value: toPlainText(markdown) };
}

const marks =
  /^(`{3,}|~{4})[\w+-]*\n([^]*?)\n\1$|\\([!-/:-@[-`{-~])|(`+)(.+?)\4|\*\*|\[((?:\\.|[^\\\]])*)\]\([^)]*\)/gm;

/** Undoes only the Markdown that the server itself writes. */
function toPlainText(markdown: string): string {
  return markdown.replace(
    marks,
    (_, _fence, block?: string, escaped?: string, _ticks?: string, code?: string, link?: string) =>
      block ?? escaped ?? code ?? toPlainText(link ?? ""),
  );
}
