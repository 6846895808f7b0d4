// Decides what a formatter sees of a text, and what comes back. It never sees more than R code.
import { diffArrays } from "diff";
import { parseTree } from "../../../server/analysis/tree";
import { isBlank, lineAt } from "../../../server/document/lines";
import type { CodeLine } from "../../../server/document/model";
import { REFERENCE_LINE } from "../../../server/document/references";
import { textOf, type Region, type Replacement } from "./regions";

export type Outcome = { code: string } | { failure: string };

/** Gives one outcome for each piece of code. */
export type Formatter = (pieces: string[]) => Promise<Outcome[]>;

/** Both count from 1, and are included. */
export interface Lines {
  first: number;
  last: number;
}

export interface Formatted {
  replacements: Replacement[];
  leftAlone: { line: number; reason: string }[];
}

const UNPARSED = "it does not parse";

/** Needs `loadRParser`. With a selection, formats the top-level statements that it touches. */
export async function formatRegions(
  text: string,
  regions: Region[],
  formatter: Formatter,
  selection?: Lines,
): Promise<Formatted> {
  const result: Formatted = { replacements: [], leftAlone: [] };
  const pieces: { region: Region; code: CodeLine[] }[] = [];
  for (const region of regions) {
    const touched = selection ? region.code.filter(isIn(selection)) : region.code;
    if (touched.every((line) => isBlank(line.text) || standInFor(line))) continue;
    const isWhole = touched.length === region.code.length;
    const code = isWhole ? touched : statementsAround(region.code, touched);
    if (!region.closed) {
      result.leftAlone.push({ line: region.startLine, reason: "the chunk has no closing fence" });
    } else if (!code) result.leftAlone.push({ line: faultLine(region.code), reason: UNPARSED });
    else pieces.push({ region, code: withoutBlankEnds(code) });
  }
  const outcomes = pieces[0] ? await formatter(pieces.map(({ code }) => masked(code))) : [];
  pieces.forEach(({ region, code }, index) => {
    const outcome = outcomes[index]!;
    const leave = (reason: string): void =>
      void result.leftAlone.push({ line: faultLine(code), reason });
    if ("failure" in outcome)
      return leave(parseTree(masked(code)).fault ? UNPARSED : outcome.failure);
    const lines = unmasked(outcome.code, code);
    if (!lines) return leave("the formatter would move a <<label>> or #| line");
    if (beyondAscii(lines.join("")) !== beyondAscii(textOf(code)))
      return leave("the formatter would change characters outside ASCII");
    result.replacements.push(...replaceLines(text, code, lines, region.indent));
  });
  result.leftAlone.sort((left, right) => left.line - right.line);
  return result;
}

function isIn({ first, last }: Lines): (line: CodeLine) => boolean {
  return ({ line }) => first <= line && line <= last;
}

function beyondAscii(text: string): string {
  return text.replace(/[\p{ASCII}\s]/gu, "");
}

function withoutBlankEnds(code: CodeLine[]): CodeLine[] {
  const isFilled = ({ text }: CodeLine): boolean => !isBlank(text);
  return code.slice(code.findIndex(isFilled), code.findLastIndex(isFilled) + 1);
}

/** What a formatter gets in place of a line of knitr's. A reference stands for code, so is a call. */
function standInFor({ text, line }: CodeLine): string | undefined {
  if (REFERENCE_LINE.test(text)) return `.selvage_line_${line}()`;
  return /^\s*#\|/.test(text) ? `# selvage line ${line}` : undefined;
}

function masked(code: CodeLine[]): string {
  return code.map((line) => standInFor(line) ?? line.text).join("\n");
}

/** Undefined unless each stand-in came back once, on a line of its own. */
function unmasked(formatted: string, code: CodeLine[]): string[] | undefined {
  const lines = formatted.replace(/(\r?\n)+$/, "").split(/\r?\n/);
  const trimmed = lines.map((line) => line.trim());
  for (const line of code) {
    const standIn = standInFor(line);
    if (!standIn) continue;
    const index = trimmed.indexOf(standIn);
    if (index < 0 || index !== trimmed.lastIndexOf(standIn)) return undefined;
    lines[index] = line.text;
  }
  return lines;
}

/** The line of the first syntax error, else the first line. */
function faultLine(code: CodeLine[]): number {
  const source = masked(code);
  return code[0]!.line + lineAt(source, parseTree(source).fault?.span.start ?? 0) - 1;
}

/** Undefined where the code does not parse, since its statements are then unknown. */
function statementsAround(code: CodeLine[], touched: CodeLine[]): CodeLine[] | undefined {
  const source = masked(code);
  const { root, fault } = parseTree(source);
  if (fault) return undefined;
  const lineOf = (offset: number): number => code[0]!.line + lineAt(source, offset) - 1;
  const statements = root.children.map(({ start, end }) => [lineOf(start), lineOf(end)] as const);
  const lines = { first: touched[0]!.line, last: touched.at(-1)!.line };
  // In both directions, since a statement can start on the line where another ends.
  for (const [first, last] of [...statements, ...statements.toReversed()]) {
    if (last < lines.first || first > lines.last) continue;
    lines.first = Math.min(lines.first, first);
    lines.last = Math.max(lines.last, last);
  }
  return code.filter(isIn(lines));
}

/** Each line that stays, or is rewritten in place, keeps its own prefix and ending. */
function replaceLines(
  text: string,
  code: CodeLine[],
  lines: string[],
  indent: string,
): Replacement[] {
  const old = code.map((line) => line.text);
  if (old.join("\n") === lines.join("\n")) return [];
  const startOf = ({ offset }: CodeLine): number => {
    while (indent && offset > 0 && !/[\r\n]/.test(text[offset - 1]!)) offset--;
    return offset;
  };
  const endOf = (line: CodeLine): number => line.offset + line.text.length;
  const usualEnding = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const write = (line: string, was?: CodeLine): [string, string] => {
    const keepsPrefix = was && isBlank(was.text) === isBlank(line);
    const prefix = keepsPrefix ? text.slice(startOf(was), was.offset) : undefined;
    const ending = was && /^(\r\n?|\n)/.exec(text.slice(endOf(was), endOf(was) + 2))?.[0];
    return [(prefix ?? (line ? indent : indent.trimEnd())) + line, ending ?? usualEnding];
  };
  const written: string[] = [];
  let next = 0;
  let removed: CodeLine[] = [];
  for (const change of diffArrays(old, lines)) {
    const own = change.added ? removed : code.slice(next, (next += change.value.length));
    removed = change.removed ? own : [];
    if (!change.removed) change.value.forEach((line, at) => written.push(...write(line, own[at])));
  }
  return [
    { start: startOf(code[0]!), end: endOf(code.at(-1)!), text: written.slice(0, -1).join("") },
  ];
}
