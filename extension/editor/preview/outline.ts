import { randomBytes } from "node:crypto";
import { isCurrent, type BlockView } from "../../run/results";

/** A stretch of the notebook. Plain `text` goes into the frame as it is. */
export interface Piece {
  kind: "text" | "heading" | "paragraph" | "block";
  text: string;
  view: BlockView;
  startLine: number;
  endLine: number;
}

/** A word that no notebook holds, and that Markdown leaves alone. */
const slotWord = `slot${randomBytes(8).toString("hex")}x`;
const slotPattern = new RegExp(
  `<p>${slotWord}(\\d+)</p>|(<h[1-6]\\b[^>]*)>(?=(?:<span class="selvage-number">[\\d.]+</span> )?<${slotWord}(\\d+)>)|<${slotWord}\\d+>|${slotWord}(\\d+)`,
  "g",
);

const headingStart = /^#{1,6} +(?=\S)/;
/** What may depend on the rest of the document: references, notes, citations, HTML, tables. */
const reachesOut = /[[\]@^\\{|$]|<[a-z/!?]|-->|^(--|\.{3})|^[\s:#>]|^table:|^(`{3}|~{3}|\$\$)/im;

/** Inline code shows its value only while that is current, and otherwise itself. */
export function proseOf(view: BlockView): string {
  return isCurrent(view.state) && view.output ? view.output.markdown : view.block.lines.join("\n");
}

/** `prose` is the block's text after its first `skipped` lines, which are front matter. */
export function splitProse(view: BlockView, prose: string, skipped: number): Piece[] {
  const { block } = view;
  const lines = prose.split("\n");
  const firstLine = block.startLine + skipped;
  // The value of inline code may have more lines than its source.
  const lineAt = (index: number): number => Math.min(firstLine + index, block.endLine);
  const pieces: Piece[] = [];
  for (let start = 0, end = 0; start < lines.length; start = end = end + 1) {
    const isHeading = headingStart.test(lines[start] ?? "");
    const standsAlone = !isHeading && !lines[start - 1]?.trim() && !!lines[start]?.trim();
    while (standsAlone && lines[end + 1]?.trim()) end++;
    const text = lines.slice(start, end + 1).join("\n");
    const isPlain = standsAlone && !reachesOut.test(text);
    const kind = isHeading ? "heading" : isPlain ? "paragraph" : "text";
    pieces.push({ kind, text, view, startLine: lineAt(start), endLine: lineAt(end) });
  }
  return pieces;
}

/** The notebook as Markdown, with a numbered slot for each of `slots`. */
export function outline(pieces: Piece[], slots: Piece[]): string {
  const numbers = new Map(slots.map((piece, index) => [piece, index]));
  return pieces
    .map((piece) => {
      if (!numbers.has(piece)) return piece.text;
      const slot = slotWord + numbers.get(piece);
      if (piece.kind === "heading") return piece.text.replace(headingStart, `$&<${slot}>`);
      if (piece.kind === "paragraph") return slot;
      const { block } = piece.view;
      const indent = block.kind === "chunk" ? block.indent : "";
      return [indent, indent + slot, indent].join("\n");
    })
    .join("\n");
}

/** The slots that came out as a paragraph or a heading, and not within code or a comment. */
export function findStandingSlots(html: string): Set<number> {
  return new Set([...html.matchAll(slotPattern)].map((match) => Number(match[1] ?? match[3])));
}

/** `headingTag` is a heading's opening tag, without its `>`. */
export function fillSlots(
  html: string,
  fill: (slot: number, headingTag?: string) => string,
): string {
  return html.replace(
    slotPattern,
    (_, alone?: string, headingTag?: string, heading?: string, within?: string) => {
      const slot = alone ?? heading ?? within;
      return slot === undefined ? "" : fill(Number(slot), headingTag);
    },
  );
}
