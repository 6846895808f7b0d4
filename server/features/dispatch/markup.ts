import { type MarkupContent, MarkupKind } from "vscode-languageserver";

/** In the form that the client likes best: the first of its `formats`. */
export function toMarkup(markdown: string, formats: MarkupKind[] | undefined): MarkupContent {
  if (formats?.find(MarkupKind.is) === MarkupKind.Markdown)
    return { kind: MarkupKind.Markdown, value: markdown };
  return { kind: MarkupKind.PlainText, value: toPlainText(markdown) };
}

/** A client that lists no formats for documentation may know only strings. */
export function toDocumentation(
  markdown: string,
  formats: MarkupKind[] | undefined,
): MarkupContent | string {
  return formats?.length ? toMarkup(markdown, formats) : toPlainText(markdown);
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
