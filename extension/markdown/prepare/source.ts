// What the passes over Markdown text share. Those that see a whole document keep its count of
// lines, so that the preview can cut it into blocks again: a line that they add begins with CR.
import { parseAttributes, type Attributes } from "../attributes";

export interface Edit {
  start: number;
  end: number;
  text: string;
}

export interface Range {
  start: number;
  end: number;
}

export interface Div {
  /** From the first colon to the end of the line. */
  opening: Range;
  /** Absent where it is never closed. */
  closing?: Range;
  attributes?: Attributes;
  parent?: Div;
}

/** What stands before a block in a quote, a list or a note. */
const LEAD = String.raw`(?:[ \t>]|(?:[-*+:]|\(?\w{1,4}[.)]|\[\^[^\]\n]+\]:)(?=[ \t]))*`;
export const CODE_BLOCK = new RegExp(
  String.raw`^(?<lead>${LEAD})(?<fence>\x60{3,}(?=[^\x60\n]*$)|(?<tildes>~{3,}))(?<info>.*)\n` +
    String.raw`(?:.*\n)*?[ \t>]*\k<fence>[\x60~]*[ \t]*$`,
  "gm",
);
const VERBATIM = new RegExp(
  [
    CODE_BLOCK.source,
    String.raw`<!--[^]*?-->|<(?<tag>script|style|pre|textarea)\b[^]*?</\k<tag>>`,
    String.raw`(?<![\\\x60])(?<ticks>\x60+)(?!\x60)(?:.|\n(?![ \t>]*(?:$|:::|\x60{3})))*?(?<!\x60)\k<ticks>(?!\x60)`,
  ].join("|"),
  "gm",
);
const DIV_FENCE = new RegExp(
  String.raw`^(${LEAD}):{3,}[ \t]*(?:\{((?:"[^"\n]*"|[^"\n]|\n(?![ \t]*$))*?)\}|([^\s:{]\S*?))?[ \t]*:*[ \t]*$`,
  "gm",
);
export const MASK = "\0";

/** The text with its code and comments blotted out. Every offset stays as it was. */
export function maskCode(text: string): string {
  return text.replace(VERBATIM, (code) => code.replace(/.+/g, (line) => MASK.repeat(line.length)));
}

export function rangeOf({ index, 0: whole }: RegExpExecArray): Range {
  return { start: index, end: index + whole.length };
}

/** Fenced divs, in the order in which they open. */
export function findDivs(text: string, masked: string): Div[] {
  const divs: Div[] = [];
  let open: Div | undefined;
  for (const match of masked.matchAll(DIV_FENCE)) {
    const [, lead = "", braces, word] = match;
    const range = { ...rangeOf(match), start: match.index + lead.length };
    if (braces !== undefined || word) {
      const written = /\{([^]*)\}/.exec(text.slice(range.start, range.end))?.[1] ?? "";
      const attributes = parseAttributes(word ? `.${word}` : written);
      divs.push((open = { opening: range, attributes, parent: open }));
    } else if (open) {
      open.closing = range;
      open = open.parent;
    }
  }
  return divs;
}

/** Where the bracket that closes at `close` opens, within one paragraph; else -1. */
export function openingBracket(masked: string, close: number): number {
  for (let at = close, depth = 0; at >= 0; at--) {
    if (masked[at] === "\n" && masked[at - 1] === "\n") break;
    if (masked[at - 1] === "\\") continue;
    if (masked[at] === "]") depth++;
    if (masked[at] === "[" && --depth === 0) return at;
  }
  return -1;
}

/** An edit that lies within an earlier one is dropped. */
export function applyEdits(text: string, edits: Edit[]): string {
  let result = "";
  let position = 0;
  for (const edit of edits.toSorted((left, right) => left.start - right.start)) {
    if (edit.start < position) continue;
    result += text.slice(position, edit.start) + edit.text;
    position = edit.end;
  }
  return result + text.slice(position);
}

export function insertion(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

/** Empties lines. They stay within the quote that the first of them is in. */
export function blanking(text: string, { start, end }: Range): Edit {
  const lead = text.slice(text.lastIndexOf("\n", start) + 1, start).replace(/[^>]/g, " ");
  const count = text.slice(start, end).split("\n").length - 1;
  return { start, end, text: `\n${lead.trimEnd()}`.repeat(count) };
}

/** Text that Markdown shows as it is. */
export function escapeMarkdown(text: string): string {
  return text.replace(/[\\`*_[\]<>$@^~|&{}]/g, "\\$&");
}

/** `a.b` is `b` within `a`. */
export function valueAt(data: unknown, name: string): unknown {
  return name.split(/(?<!\\)\./).reduce((value: unknown, part) => {
    const key = part.replace(/\\+\./g, ".");
    if (Array.isArray(value)) return value[Number(key) - 1] as unknown;
    const has = typeof value === "object" && value !== null && Object.hasOwn(value, key);
    return has ? (value as Record<string, unknown>)[key] : undefined;
  }, data);
}
