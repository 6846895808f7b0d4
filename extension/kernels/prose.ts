// The parts of a knit that need no R.
import type { Block, Document, Prose } from "../../server/document/model";
import type { BlockOutput } from "./kernel";

/** What knitr makes of prose without code. */
export function plainOutput({ lines }: Block): BlockOutput {
  return { markdown: lines.join("\n"), figures: [], codeFiles: [] };
}

/** The block's text, with a result in place of each piece of inline code. */
export function fillInlines(
  { text }: Document,
  { span, inlines }: Prose,
  results: string[],
): string {
  const starts = [span.start, ...inlines.map((inline) => inline.span.end)];
  const pieces = starts.map((start, index) =>
    text.slice(start, inlines[index]?.span.start ?? span.end).replace(/\r\n?/g, "\n"),
  );
  pieces.push((pieces.pop() as string).replace(/\n$/, ""));
  return pieces
    .map((piece, index) => piece + (results[index] ?? ""))
    .join("")
    .replace(/^\uFEFF/, "");
}

export function joinBlocks(markdown: string[]): string {
  return markdown.length ? `${markdown.join("\n")}\n` : "";
}
