import { groupLines } from "../../server/document/fences";
import { isBlank, splitLines } from "../../server/document/lines";
import { decode, unreadable } from "./encoding";
import { languageOf, splitOpening } from "./header";
import type { Cell, FileForm, Line, Origin } from "./model";

/** Divides a file into cells where knitr divides it into blocks. */
export function readCells(bytes: Uint8Array): { cells: Cell[]; form: FileForm } {
  const { text, encoding } = decode(bytes);
  const lines = [...text.matchAll(/([^\r\n]*)(\r\n?|\n|$)/g)]
    .filter(([whole]) => whole)
    .map(([, line, ending]): Line => [line!, ending!]);
  const cells: Cell[] = [];
  let next = 0;
  const add = (kind: Origin["kind"], start: number, end: number, isClosed = false): void => {
    const body = lines.slice(start, end);
    const opening = kind === "chunk" ? body.shift() : undefined;
    const closing = isClosed ? body.pop() : undefined;
    const { indent, header } = splitOpening(opening?.[0] ?? "");
    cells.push({
      isCode: kind !== "prose",
      language: { frontMatter: "yaml", prose: "markdown", chunk: languageOf(header) }[kind],
      value: body.map(([line]) => shownLine(line, indent)).join("\n"),
      origin: { kind, index: cells.length, gap: lines.slice(next, start), opening, body, closing },
    });
    next = end;
  };
  const addProse = (start: number, end: number): void => {
    while (start < end && isBlank(lines[start]![0])) start++;
    while (start < end && isBlank(lines[end - 1]![0])) end--;
    if (start === end) return;
    const length = cells.length === 0 ? frontMatterLength(lines.slice(start, end)) : 0;
    if (length === 0) return add("prose", start, end);
    add("frontMatter", start, start + length);
    addProse(start + length, end);
  };
  for (const group of groupLines(splitLines("", text), [])) {
    const start = group.lines[0]!.line - 1;
    if (group.header) add("chunk", start, start + group.lines.length, group.closed);
    else addProse(start, start + group.lines.length);
  }
  const ending = lines[0]?.[1] || "\n";
  const lacksFinalEnding = lines.at(-1)?.[1] === "";
  return { cells, form: { encoding, ending, lacksFinalEnding, tail: lines.slice(next) } };
}

export function indentWidth(line: string, indent: string): number {
  return [indent, indent.trimEnd()].find((prefix) => line.startsWith(prefix))?.length ?? 0;
}

/** A line of the file as its cell has it. An editor would drop a byte-order mark. */
export function shownLine(line: string, indent: string): string {
  return line
    .slice(indentWidth(line, indent))
    .replace(unreadable, "\uFFFD")
    .replace(/^\uFEFF+/, "");
}

function frontMatterLength(lines: Line[]): number {
  if (lines[0]?.[0].trimEnd() !== "---" || isBlank(lines[1]?.[0] ?? "")) return 0;
  return lines.findIndex(([text], index) => index > 0 && /^(---|\.\.\.)\s*$/.test(text)) + 1;
}
