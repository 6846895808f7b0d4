// Pandoc's fenced divs, bracketed spans and link attributes, and Markdown straight after a <div>.
import type { MarkdownIt, StateBlock, StateCore, StateInline, Token } from "markdown-it";
import { parseAttributes, type Attributes } from "./attributes";
import { textOfLine } from "./blockLines";
import { contextOf } from "./context";

const FENCE = /^:{3,}\s*(?:\{(.*)\}|([^\s:{][^\s]*?))?\s*:*\s*$/;
const LONE_TAG =
  /^<\/?(div|details|center|aside|section|blockquote)\b[^<>]*>(<summary>.*<\/summary>)?\s*$/i;
const PLAIN_NAME = /^(id|class|style|title|lang|dir|role|align|target|rel|(data|aria)-[\w-]+)$/;

const depths = new WeakMap<object, number>();

export function containers(markdown: MarkdownIt): void {
  const alt = ["paragraph", "reference", "blockquote", "list"];
  markdown.block.ruler.before("fence", "fenced_div", readFence, { alt });
  markdown.block.ruler.before("html_block", "lone_tag", readLoneTag);
  markdown.core.ruler.after("block", "balanced_divs", balanceDivs);
  markdown.inline.ruler.before("link", "bracketed_span", readSpan);
  markdown.inline.ruler.push("link_attributes", readTrailingAttributes);
}

/** A footnote is balanced by itself, since it is moved to the end or left out. */
function balanceDivs(state: StateCore): void {
  const outer: number[] = [];
  let depth = 0;
  const closings = (): Token[] =>
    Array.from({ length: depth }, () =>
      Object.assign(new state.Token("div_close", "div", -1), { block: true }),
    );
  const tokens = state.tokens.flatMap((token) => {
    if (token.type === "footnote_reference_close") {
      const closed = [...closings(), token];
      depth = outer.pop() ?? 0;
      return closed;
    }
    if (token.type === "footnote_reference_open") {
      outer.push(depth);
      depth = 0;
    }
    if (token.type === "div_close" && depth === 0) return [];
    if (/^div_(open|close)$/.test(token.type)) depth += token.nesting;
    return token;
  });
  state.tokens = [...tokens, ...closings()];
}

function readFence(state: StateBlock, line: number, _: number, silent: boolean): boolean {
  const [whole, braces, word] = FENCE.exec(textOfLine(state, line)) ?? [];
  if (!whole || state.sCount[line]! - state.blkIndent >= 4) return false;
  const attributes = parseAttributes(word ? `.${word}` : (braces ?? ""));
  const isOpening = attributes !== undefined || braces?.trim() === "";
  const depth = depths.get(state.env as object) ?? 0;
  if (!isOpening && (depth === 0 || braces)) return false;
  if (silent) return true;
  // Not through `push`, whose count of levels a stray fence in a list would upset.
  const token = new state.Token(isOpening ? "div_open" : "div_close", "div", isOpening ? 1 : -1);
  state.tokens.push(Object.assign(token, { block: true, level: state.level }));
  if (attributes) applyAttributes(token, attributes);
  const layout = /\blayout[\w-]*(?==)|\bcolumn-(margin|page|screen|body)[\w-]*/.exec(whole)?.[0];
  const { isQuarto, onWarning } = contextOf(state);
  if (layout && isQuarto)
    onWarning?.(`the built-in page has one column, and ignores ${layout}`, whole);
  depths.set(state.env as object, depth + (isOpening ? 1 : -1));
  state.line = line + 1;
  return true;
}

/** CommonMark would take all up to the next blank line as HTML. */
function readLoneTag(state: StateBlock, line: number, end: number): boolean {
  const text = textOfLine(state, line);
  const isProseNext =
    line + 1 < end &&
    state.sCount[line + 1]! - state.blkIndent < 4 &&
    !textOfLine(state, line + 1).startsWith("<");
  if (!isProseNext || !LONE_TAG.test(text)) return false;
  state.push("html_block", "", 0).content = `${text}\n`;
  state.line = line + 1;
  return true;
}

function attributesAt(state: StateInline, at: number): [Attributes, number] | undefined {
  if (state.src[at] !== "{") return undefined;
  const match = /^\{([^{}]*)\}/.exec(state.src.slice(at, state.posMax));
  const attributes = match && parseAttributes(match[1] ?? "");
  return attributes ? [attributes, at + match[0].length] : undefined;
}

/** `[text]{.smallcaps}` */
function readSpan(state: StateInline, silent: boolean): boolean {
  if (silent || state.src[state.pos] !== "[" || !state.src.includes("]{", state.pos)) return false;
  const labelEnd = state.md.helpers.parseLinkLabel(state, state.pos, false);
  const found = labelEnd < 0 ? undefined : attributesAt(state, labelEnd + 1);
  if (!found) return false;
  const { posMax } = state;
  applyAttributes(state.push("span_open", "span", 1), found[0]);
  Object.assign(state, { pos: state.pos + 1, posMax: labelEnd });
  state.md.inline.tokenize(state);
  state.push("span_close", "span", -1);
  Object.assign(state, { pos: found[1], posMax });
  return true;
}

/** `[text](address){target="_blank"}` and `` `code`{.r} `` */
function readTrailingAttributes(state: StateInline, silent: boolean): boolean {
  const last = state.tokens.at(-1);
  const found = silent || state.pending ? undefined : attributesAt(state, state.pos);
  if (!found || (last?.type !== "link_close" && last?.type !== "code_inline")) return false;
  const owner = last.type === "code_inline" ? last : state.tokens.findLast(isLinkOpening);
  applyAttributes(owner as Token, found[0]);
  state.pos = found[1];
  return true;
}

function isLinkOpening({ type }: Token): boolean {
  return type === "link_open";
}

function applyAttributes(token: Token, { id, classes, values }: Attributes): void {
  if (id) token.attrSet("id", id);
  for (const name of classes) token.attrJoin("class", name);
  for (const [name, value] of values)
    token.attrSet(PLAIN_NAME.test(name) ? name : `data-${name}`, value);
}
