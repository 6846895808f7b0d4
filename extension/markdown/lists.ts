// Lists numbered with letters, roman numerals, `#.` or brackets, and pandoc's numbered examples.
import type { MarkdownIt, StateBlock, StateInline } from "markdown-it";
import { isIndentedCode, textOfLine } from "./blockLines";

type Style = "decimal" | "example" | `${"lower" | "upper"}-${"alpha" | "roman"}`;

interface Marker {
  style: Style;
  value: number;
  /** The mark without its number, such as `()`. */
  delimiter: string;
  /** As written. */
  number: string;
  length: number;
}

const MARKER = /^(\(?)(\d{1,9}|#|@[\w-]*|[a-zA-Z]|[ivxlcdm]+|[IVXLCDM]+)([.)])(?=[ \t]|$)/;
const ROMAN = /^m*(cm|cd|d?c{0,3})(xc|xl|l?x{0,3})(ix|iv|v?i{0,3})$/i;
const NUMERALS: Record<string, number> = { i: 1, v: 5, x: 10, l: 50, c: 100, d: 500, m: 1000 };

/** The labels of a document's examples, in order. */
const examplesOf = new WeakMap<object, string[]>();

export function lists(markdown: MarkdownIt): void {
  markdown.block.ruler.before("list", "lettered_list", readList, { alt: ["blockquote"] });
  markdown.inline.ruler.before("link", "example_reference", readExampleReference);
  markdown.core.ruler.before("inline", "task_lists", ({ tokens }) => {
    tokens.forEach((token, index) => {
      if (token.type !== "inline" || tokens[index - 2]?.type !== "list_item_open") return;
      token.content = token.content.replace(
        /^\[([ xX])\] /,
        (_, mark) =>
          `<input type="checkbox" aria-label="Done" disabled${mark === " " ? "" : " checked"}> `,
      );
    });
  });
}

export function startsItem(text: string): boolean {
  return /^[-*+]([ \t]|$)/.test(text) || readMarker(text) !== undefined;
}

/** `within` is the style of the list so far, which settles whether `i` or `c` is a numeral. */
function readMarker(text: string, within?: Style): Marker | undefined {
  const [whole, bracket, number = "", closing] = MARKER.exec(text) ?? [];
  if (!whole || (bracket && closing === ".")) return undefined;
  // An initial, as in "B. Russell", and a page, as in "p. 3".
  if (/^[A-Z]\.( \S|$)|^p\. \d/.test(text)) return undefined;
  const marker = { delimiter: `${bracket}${closing}`, number, length: whole.length };
  if (number.startsWith("@")) return { ...marker, style: "example", value: 1 };
  if (number === "#") return { ...marker, style: within ?? "decimal", value: 1 };
  if (/\d/.test(number)) return { ...marker, style: "decimal", value: Number(number) };
  const letters = number.toLowerCase();
  const size = letters === number ? "lower" : "upper";
  const mayBeRoman = letters.length > 1 || (within ? within.endsWith("roman") : letters === "i");
  if (mayBeRoman && ROMAN.test(letters)) {
    const digits = [...letters].map((letter) => NUMERALS[letter] ?? 0);
    const value = digits.reduce(
      (sum, digit, at) => sum + (digit < (digits[at + 1] ?? 0) ? -digit : digit),
      0,
    );
    return { ...marker, style: `${size}-roman`, value };
  }
  if (letters.length > 1) return undefined;
  return { ...marker, style: `${size}-alpha`, value: letters.charCodeAt(0) - 96 };
}

function readList(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const first = isIndentedCode(state, start) ? undefined : readMarker(textOfLine(state, start));
  // markdown-it reads the ordinary kind.
  if (!first || (/^\d/.test(first.number) && first.delimiter !== "()")) return false;
  if (silent) return true;
  const { style } = first;
  const examples = examplesOf.get(state.env as object) ?? [];
  examplesOf.set(state.env as object, examples);
  const from = state.tokens.length;
  const list = state.push("ordered_list_open", "ol", 1);
  const value = style === "example" ? examples.length + 1 : first.value;
  if (value !== 1) list.attrSet("start", String(value));
  if (style.includes("-")) list.attrSet("style", `list-style-type: ${style}`);
  let isTight = true;
  for (let line = start, marker: Marker | undefined = first; marker;) {
    if (style === "example") examples.push(marker.number.slice(1));
    if (line > start && state.isEmpty(line - 1)) isTight = false;
    if (!readItem(state, line, end, marker)) isTight = false;
    line = state.line;
    const mayGoOn =
      line < end && state.sCount[line]! >= state.blkIndent && !isIndentedCode(state, line);
    const next: Marker | undefined = mayGoOn
      ? readMarker(textOfLine(state, line), style)
      : undefined;
    marker = next?.style === style && next.delimiter === first.delimiter ? next : undefined;
  }
  state.push("ordered_list_close", "ol", -1);
  for (const token of isTight ? state.tokens.slice(from) : [])
    if (token.level === list.level + 2 && token.type.startsWith("paragraph")) token.hidden = true;
  return true;
}

/** Returns whether the item is free of blank lines. */
function readItem(state: StateBlock, line: number, end: number, marker: Marker): boolean {
  const { blkIndent, listIndent, tight, parentType } = state;
  const [shift, column] = [state.tShift[line]!, state.sCount[line]!];
  const gap = /^[ \t]*/.exec(textOfLine(state, line).slice(marker.length))?.[0] ?? "";
  const width = gap.includes("\t")
    ? Math.ceil((marker.length + 1) / 4) * 4
    : marker.length + gap.length;
  // Four spaces always suffice to stay in an item.
  const indent = column + Math.min(width, 4);
  state.push("list_item_open", "li", 1);
  Object.assign(state, {
    blkIndent: indent,
    listIndent: blkIndent,
    tight: true,
    parentType: "list",
  });
  state.tShift[line] = shift + marker.length + gap.length;
  state.sCount[line] = indent;
  const { bMarks } = state;
  const lineStart = bMarks[line]!;
  // The item's first line is made to begin at its text.
  bMarks[line] = lineStart + state.tShift[line];
  state.tShift[line] = 0;
  state.md.block.tokenize(state, line, end);
  const isTight = state.tight;
  [bMarks[line], state.tShift[line], state.sCount[line]] = [lineStart, shift, column];
  Object.assign(state, {
    blkIndent,
    listIndent,
    tight,
    parentType,
    line: Math.max(state.line, line + 1),
  });
  state.push("list_item_close", "li", -1);
  return isTight;
}

function readExampleReference(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== "@" || /[\p{L}\d]/u.test(state.src[state.pos - 1] ?? ""))
    return false;
  const label = /^@(\w+(?:-\w+)*)/.exec(state.src.slice(state.pos, state.posMax))?.[1];
  const index = label ? (examplesOf.get(state.env as object)?.indexOf(label) ?? -1) : -1;
  if (!label || index < 0) return false;
  if (!silent) state.pending += String(index + 1);
  state.pos += label.length + 1;
  return true;
}
