import type { CodeLine, Place, Problem, Span } from "./model";

/** Splits as R's `readLines` does: at LF, CRLF or CR, with no empty line after the last ending. */
export function splitLines(file: string, text: string): CodeLine[] {
  const lines: CodeLine[] = [];
  const ending = /\r\n?|\n/g;
  let offset = text.startsWith("\uFEFF") ? 1 : 0;
  while (offset < text.length) {
    const match = ending.exec(text);
    lines.push({ file, line: lines.length + 1, offset, text: text.slice(offset, match?.index) });
    offset = match ? ending.lastIndex : text.length;
  }
  return lines;
}

/** The lines of a part of a file, which starts at that line and offset. */
export function linesAt(file: string, line: number, offset: number, text: string): CodeLine[] {
  return splitLines(file, text).map((own) => ({
    ...own,
    line: line + own.line - 1,
    offset: offset + own.offset,
  }));
}

/** The line that holds an offset. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

export function isBlank(text: string): boolean {
  return text.trim() === "";
}

export function sliceLine(line: CodeLine, start: number, end?: number): CodeLine {
  const { file, offset, text } = line;
  return { file, line: line.line, offset: offset + start, text: text.slice(start, end) };
}

export function placeOfLine({ file, line, offset, text }: CodeLine): Place {
  return { file, line, span: { start: offset, end: offset + text.length } };
}

export function problemAt(
  { file, line, span }: Place,
  severity: Problem["severity"],
  code: string,
  message: string,
): Problem {
  return { file, line, span, severity, code, message };
}

/** Lines joined by LF for a parser, with the way back to their files. */
export interface Excerpt {
  text: string;
  place(span: Span): Place;
}

/** `lines` must not be empty if `place` is to be called. */
export function joinLines(lines: CodeLine[]): Excerpt {
  const starts: number[] = [];
  let length = 0;
  for (const line of lines) {
    starts.push(length);
    length += line.text.length + 1;
  }
  const locate = (position: number): Omit<CodeLine, "text"> => {
    let [low, high] = [0, lines.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (starts[middle]! <= position) low = middle;
      else high = middle - 1;
    }
    const line = lines[low]!;
    const column = Math.max(0, Math.min(position - starts[low]!, line.text.length));
    return { file: line.file, line: line.line, offset: line.offset + column };
  };
  return {
    text: lines.map((line) => line.text).join("\n"),
    place(span) {
      const { file, line, offset: start } = locate(span.start);
      const last = locate(span.end);
      const end = last.file === file ? Math.max(start, last.offset) : start;
      return { file, line, span: { start, end } };
    },
  };
}
