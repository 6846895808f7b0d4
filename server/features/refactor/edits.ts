import path from "node:path";
import { splitLines } from "../../document/lines";
import type { Chunk, CodeLine, Document, FileSource, Span } from "../../document/model";
import type { Edit } from "../feature";

/** Why a refactoring cannot keep the notebook's results. */
export class Refusal extends Error {}

export function insertion(file: string, offset: number, text: string): Edit {
  return { file, span: { start: offset, end: offset }, text };
}

/** The lines that a span touches, with the last one's ending. */
export function wholeLines(text: string, { start, end }: Span): Span {
  while (start > 0 && !/[\r\n\uFEFF]/.test(text[start - 1]!)) start--;
  const ending = /\r\n?|\n/g;
  ending.lastIndex = end;
  return { start, end: ending.test(text) ? ending.lastIndex : text.length };
}

/** Lines as they stand in a chunk with this indent. */
export function indented(lines: string[], indent: string): string {
  return lines.map((line) => `${line ? indent + line : indent.trimEnd()}\n`).join("");
}

/** The code of a closed chunk, in whole lines; without code, the place before its closing fence. */
export function codeSpan({ text }: Document, chunk: Chunk): Span {
  const last = chunk.span.end - (/\r\n$/.test(text.slice(0, chunk.span.end).slice(-2)) ? 2 : 1);
  const end = wholeLines(text, { start: last, end: last }).start;
  const start = chunk.code[0]?.offset ?? end;
  return { start: wholeLines(text, { start, end: start }).start, end };
}

export function textsOf(code: CodeLine[]): string[] {
  return code.map((line) => line.text);
}

/** Adds a paragraph to the end of a file. */
export function appendTo(file: string, text: string, addition: string): Edit {
  const last = splitLines(file, text).at(-1);
  const gap = (last && !/[\r\n]$/.test(text) ? "\n" : "") + (last?.text.trim() ? "\n" : "");
  return insertion(file, text.length, gap + addition);
}

export function relativePath(directory: string, file: string): string {
  return path.relative(directory, file).split(path.sep).join("/") || ".";
}

/** JSON's escapes are all valid in R. */
export function rString(text: string): string {
  return JSON.stringify(text);
}

export function firstFree(
  stem: string,
  separator: string,
  isTaken: (name: string) => boolean,
): string {
  let name = stem;
  for (let count = 2; isTaken(name); count++) name = `${stem}${separator}${count}`;
  return name;
}

/** Ignores case, as the file systems of Windows and macOS do. */
export function exists(file: string, files: FileSource): boolean {
  const name = path.basename(file).toLowerCase();
  const names = files.list?.(path.dirname(file)) ?? [];
  return files.read(file) !== undefined || names.some((other) => other.toLowerCase() === name);
}

export function stemOf(file: string): string {
  return (
    path
      .parse(file)
      .name.replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, "") || "notebook"
  );
}
