import { UserError } from "../base/errors";
import { isBlank, splitLines } from "./lines";
import type { CodeLine, Section } from "./model";

/** `from` and `to` are line numbers or patterns, as in `read_chunk`. */
export interface SectionOptions {
  labels?: string[];
  from?: Bounds;
  to?: Bounds;
  fromOffset?: number | number[];
  toOffset?: number | number[];
  /** False drops `#'` lines from both ends of each section. */
  roxygenComments?: boolean;
}

type Bounds = number | string | (number | string)[];

const marker = /^(?:#|--)+\s*(?:@knitr|----+)/;

/** What knitr's `read_chunk` defines. Throws a UserError where `from` and `to` do not fit. */
export function readSections(file: string, text: string, options: SectionOptions = {}): Section[] {
  return divideScript(file, text, options).filter((section) => section.label !== "");
}

/** As `readSections`, with the parts that have no label, which knitr counts as unnamed chunks. */
export function divideScript(file: string, text: string, options: SectionOptions): Section[] {
  const lines = splitLines(file, text);
  if (lines.length === 0) return [];
  if (options.labels) return cutRanges(file, lines, options.labels, options);
  const starts = lines.flatMap((line, index) => (!index || marker.test(line.text) ? [index] : []));
  const isPadding = (text: string): boolean =>
    isBlank(text) || (options.roxygenComments === false && /^#+'/.test(text));
  return starts.map((start, index) => {
    const end = starts[index + 1] ?? lines.length;
    const heading = readHeading(lines[start]!);
    const code = trimLines(lines.slice(heading ? start + 1 : start, end), isPadding);
    return { label: "", ...heading, file, startLine: start + 1, endLine: end, code };
  });
}

function readHeading({ text, offset }: CodeLine): Pick<Section, "label" | "labelSpan"> | undefined {
  const opening = marker.exec(text)?.[0];
  if (opening === undefined) return undefined;
  const rest = text.slice(opening.length).trimEnd();
  const title = rest.replace(/(?<!-)-+$/, "").trim();
  const label = title.split(",")[0]!;
  const start = offset + opening.length + rest.indexOf(title);
  return { label, labelSpan: { start, end: start + label.length } };
}

function cutRanges(
  file: string,
  lines: CodeLine[],
  labels: string[],
  options: SectionOptions,
): Section[] {
  const from = findLines(file, lines, options.from ?? 1);
  const to = findLines(
    file,
    lines,
    options.to ?? [...from.slice(1).map((n) => n - 1), lines.length],
  );
  if (from.length !== labels.length || to.length !== labels.length) {
    throw new UserError("read_chunk needs one 'from' and one 'to' for each label", {
      file,
      line: 1,
    });
  }
  const recycle = (offsets: number | number[] = 0, index: number): number =>
    Array.isArray(offsets) ? (offsets[index % offsets.length] ?? 0) : offsets;
  return labels.map((label, index) => {
    const first = from[index]! + recycle(options.fromOffset, index);
    const last = to[index]! + recycle(options.toOffset, index);
    const startLine = Math.max(1, Math.min(first, last));
    const endLine = Math.min(lines.length, Math.max(first, last));
    const range = lines.slice(startLine - 1, Math.max(0, endLine));
    // R's first:last counts down where it must.
    if (first > last) range.reverse();
    return { label, file, startLine, endLine, code: trimLines(range, isBlank) };
  });
}

function findLines(file: string, lines: CodeLine[], bounds: Bounds): number[] {
  const list = [bounds].flat();
  return list.flatMap((bound) => {
    if (typeof bound === "number") return [bound];
    const pattern = toPattern(bound);
    const found = lines.filter((line) => pattern?.test(line.text)).map((line) => line.line);
    if (found.length === 1 || (found.length > 1 && list.length === 1)) return found;
    const count = found.length === 0 ? "no line" : "more than one line";
    throw new UserError(`The pattern '${bound}' matches ${count}`, { file, line: found[1] ?? 1 });
  });
}

const posixClasses: Record<string, string> = {
  "[:alnum:]": "a-zA-Z0-9",
  "[:alpha:]": "a-zA-Z",
  "[:blank:]": " \\t",
  "[:digit:]": "0-9",
  "[:lower:]": "a-z",
  "[:punct:]": "!-/:-@\\[-`{-~",
  "[:space:]": "\\s",
  "[:upper:]": "A-Z",
};

function toPattern(source: string): RegExp | undefined {
  try {
    return new RegExp(source.replace(/\[:[a-z]+:\]/g, (name) => posixClasses[name] ?? name));
  } catch {
    return undefined;
  }
}

function trimLines(lines: CodeLine[], isPadding: (text: string) => boolean): CodeLine[] {
  const isCode = (line: CodeLine): boolean => !isPadding(line.text);
  const first = lines.findIndex(isCode);
  return first < 0 ? [] : lines.slice(first, lines.findLastIndex(isCode) + 1);
}
