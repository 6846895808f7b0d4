import { decodeText } from "../../server/document/encoding";
import { groupLines } from "../../server/document/fences";
import { encode, findUnwritable, unreadable } from "./encoding";
import { joinOpening, splitOpening, withLanguage } from "./header";
import type { Cell, CellPlace, FileForm, Layout, Line, Origin } from "./model";
import { indentWidth, shownLine } from "./read";

type Piece = Omit<Origin, "index" | "kind">;

export const newFileForm: FileForm = {
  encoding: { name: "utf-8", hasMark: false },
  ending: "\n",
  lacksFinalEnding: false,
  tail: [],
};

/** The file that the cells make. Every line that was not edited keeps its bytes. */
export function writeCells(cells: Cell[], form: FileForm): Layout {
  const pieces = cells.map((cell, index) => ({
    ...writeCell(cell, form.ending),
    gap: gapAbove(cell, cells[index - 1], form.ending),
  }));
  let { lines, places } = arrange(pieces, form);
  // From the end, since where knitr ends a chunk depends on what follows it.
  for (const repair of [closeFence, lengthenFence, leaveFirstLine]) {
    const tried = new Set<number>();
    for (let index; (index = lastMisread(lines, places, tried)) >= 0;) {
      tried.add(index);
      repair(pieces[index]!, form.ending, places[index]!);
      ({ lines, places } = arrange(pieces, form));
    }
  }
  const text = joinLines(lines, form);
  const bytes = encode(text, form.encoding);
  const unwritable = findUnwritable(text, form.encoding);
  return { bytes, text: unwritable ? text : decodeText(bytes, form.encoding), places, unwritable };
}

function isChunk({ isCode, origin }: Cell): boolean {
  return isCode && origin?.kind !== "frontMatter";
}

function writeCell(cell: Cell, ending: string): Omit<Piece, "gap"> {
  const { origin } = cell;
  const wasIndented = splitOpening(origin?.opening?.[0] ?? "").indent;
  const body = writeBody(cell.value, origin?.body ?? [], wasIndented, ending);
  if (!isChunk(cell)) return { body };
  const [line, openingEnding] = origin?.opening ?? ["```{r}", ending];
  const opening = splitOpening(line);
  const header = withLanguage(cell.header ?? opening.header, cell.language);
  return {
    opening: [joinOpening({ ...opening, header }), openingEnding],
    body,
    closing: origin?.opening ? origin.closing : ["```", ending],
  };
}

function writeBody(value: string, old: Line[], indent: string, ending: string): Line[] {
  const before = old.map(([text]) => shownLine(text, indent));
  const after = value.split(/\r\n?|\n/);
  if (before.join("\n") === after.join("\n")) return old;
  if (value === "") return [];
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const unused = new Map<string, Line[]>();
  for (let index = head; index < old.length - tail; index++) {
    if (!unused.has(before[index]!)) unused.set(before[index]!, []);
    unused.get(before[index]!)!.push(old[index]!);
  }
  const changed = after.slice(head, after.length - tail);
  const kept = changed.map((text) => unused.get(text)?.shift());
  // An edited line gets back the bytes that its replacement characters stand for.
  const lost = [...unused.values()].flat().flatMap(([text]) => text.match(unreadable) ?? []);
  const written = changed.filter((_, index) => !kept[index]).join("");
  if (written.split("\uFFFD").length - 1 !== lost.length) lost.length = 0;
  const middle = changed.map((text, index): Line => {
    if (kept[index]) return kept[index];
    const restored = text.replace(/\uFFFD|\p{Surrogate}/gu, () => lost.shift() ?? "\uFFFD");
    return [text ? indent + restored : indent.trimEnd(), old[head + index]?.[1] || ending];
  });
  return [...old.slice(0, head), ...middle, ...old.slice(old.length - tail)];
}

function gapAbove(cell: Cell, previous: Cell | undefined, ending: string): Line[] {
  const { origin } = cell;
  if (!previous) return origin?.index === 0 ? origin.gap : [];
  if (origin?.gap.length) return origin.gap;
  if (!origin || !previous.origin) return [["", ending]];
  // Prose that has become the neighbour of other prose must not join its paragraph.
  const wouldJoin =
    previous.origin.index !== origin.index - 1 && !isChunk(cell) && !isChunk(previous);
  return wouldJoin ? [["", ending]] : [];
}

function arrange(pieces: Piece[], form: FileForm): { lines: Line[]; places: CellPlace[] } {
  const lines: Line[] = [];
  const places = pieces.map(({ gap, opening, body, closing }): CellPlace => {
    const start = lines.length + gap.length;
    for (const line of [...gap, opening, ...body, closing]) if (line) lines.push(line);
    const { indent } = splitOpening(opening?.[0] ?? "");
    return {
      start,
      end: lines.length,
      bodyStart: opening ? start + 1 : start,
      indents: body.map(([text]) => indentWidth(text, indent)),
      opening: opening?.[0],
    };
  });
  return { lines: [...lines, ...form.tail], places };
}

/** The last chunk that knitr would end elsewhere than its cell ends, or -1. */
function lastMisread(lines: Line[], places: CellPlace[], skipped: Set<number>): number {
  const numbered = lines.map(([text], line) => ({ file: "", offset: 0, line, text }));
  const chunks = groupLines(numbered, []).filter(({ header }) => header);
  const byStart = new Map(chunks.map((group) => [group.lines[0]!.line, group]));
  return places.findLastIndex(({ start, end, opening, indents }, index) => {
    const group = opening && !skipped.has(index) ? byStart.get(start) : undefined;
    if (!group) return false;
    const bodyLength = group.lines.length - (group.closed ? 2 : 1);
    return group.lines.length !== end - start || bodyLength !== indents.length;
  });
}

function closeFence(piece: Piece, ending: string): void {
  const { indent, backticks } = splitOpening(piece.opening![0]);
  if (piece.closing?.[0].trimEnd() === indent + backticks) return;
  piece.closing = [indent + backticks, piece.closing?.[1] ?? ending];
}

function lengthenFence(piece: Piece, ending: string): void {
  const [line, openingEnding] = piece.opening!;
  const opening = splitOpening(line);
  for (const [text] of piece.body) {
    const inner = /^[\t >]*(`*)/.exec(text)![1]!;
    if (inner.length >= opening.backticks.length) opening.backticks = `${inner}\``;
  }
  piece.opening = [joinOpening(opening), openingEnding];
  closeFence(piece, ending);
}

/** On the first line of a file, knitr lets any fence close a chunk. */
function leaveFirstLine(piece: Piece, ending: string, { start }: CellPlace): void {
  if (start === 0) piece.gap = [["", ending]];
}

function joinLines(lines: Line[], form: FileForm): string {
  let previous = "";
  const written = lines.map(([text, own], index) => {
    if (index === lines.length - 1 && form.lacksFinalEnding && text) return text;
    const ending = own || form.ending;
    // CR and then LF would read as one ending.
    previous = previous === "\r" && !text && ending === "\n" ? "\r\n" : ending;
    return text + previous;
  });
  return written.join("");
}
