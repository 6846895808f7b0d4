import type { MarkdownIt, Token } from "markdown-it";
import { isAlphanumeric } from "./patterns";

/** Dashes, quotation marks and asterisks by pandoc's rules. markdown-it's also turn "(c)" into a sign. */
export function punctuation(markdown: MarkdownIt): void {
  markdown.core.ruler.at("replacements", ({ tokens }) => {
    for (const children of runsOf(tokens)) {
      children.forEach((token, index) => {
        if (!isProse(children, index)) return;
        token.content = token.content
          .replaceAll("---", "—")
          .replaceAll("--", "–")
          .replaceAll("...", "…");
      });
    }
  });
  markdown.core.ruler.at("smartquotes", ({ tokens }) => {
    for (const children of runsOf(tokens))
      if (children.some(({ content }) => /["']/.test(content))) curlQuotes(children);
  });
  markdown.core.ruler.after("inline", "strong_outside", ({ tokens }) =>
    runsOf(tokens).forEach(tidyNesting),
  );
  markdown.inline.State = class extends markdown.inline.State {
    /** Asterisks close wherever they stand, as in `**Note: **text`. */
    override scanDelims(
      start: number,
      canSplitWord: boolean,
    ): { can_open: boolean; can_close: boolean; length: number } {
      const found = super.scanDelims(start, canSplitWord);
      if (this.src[start] !== "*") return found;
      const can_open = /\S/.test(this.src[start + found.length] ?? "");
      return { ...found, can_open, can_close: true };
    }
  };
}

/** Each run of inline tokens, the captions of images too. */
function runsOf(tokens: Token[]): Token[][] {
  return tokens.flatMap(({ children }) => (children ? [children, ...runsOf(children)] : []));
}

/** `***both***` is strong on the outside, and a link's text ends at its last word. */
function tidyNesting(tokens: Token[]): void {
  const open: number[] = [];
  tokens.forEach((token, index) => {
    const before = tokens[index - 1];
    if (token.type === "link_close" && before?.type === "text")
      before.content = before.content.replace(/ +$/, "");
    if (token.type === "em_open") open.push(index);
    if (token.type !== "em_close") return;
    const start = open.pop() ?? 0;
    const within = tokens
      .slice(start + 1, index)
      .filter(({ type, content }) => type !== "text" || content);
    const strong = within.filter(({ tag }) => tag === "strong");
    if (strong.length !== 2 || strong[0] !== within[0] || strong[1] !== within.at(-1)) return;
    if (!strong[0]?.markup.startsWith(token.markup)) return;
    for (const each of strong) each.tag = "em";
    token.tag = (tokens[start] as Token).tag = "strong";
  });
}

function isProse(tokens: Token[], index: number): boolean {
  const before = tokens[index - 1];
  return tokens[index]?.type === "text" && !(before?.markup === "autolink" && before.nesting > 0);
}

/** One character that stands for a token which is not prose. */
function standIn({ type, nesting }: Token): string {
  if (type.endsWith("break")) return " ";
  return /^(em|strong)_/.test(type) && nesting < 0 ? "." : "\ufffc";
}

function curlQuotes(tokens: Token[]): void {
  const texts = tokens.map((token, index) =>
    isProse(tokens, index) ? token.content : standIn(token),
  );
  const whole = texts.join("");
  const lastDouble = whole.lastIndexOf('"');
  const lastSingle =
    [...whole.matchAll(/'/g)].findLast(({ index }) => !isAlphanumeric(whole[index + 1]))?.index ??
    -1;
  let [inDouble, inSingle] = [false, false];
  const spacesBeforeClosing = new Set<number>();
  const curled = whole.replace(/["']/g, (mark, at: number) => {
    const [before = " ", after = " "] = [whole[at - 1], whole[at + 1]];
    const mayOpen = !isAlphanumeric(before) && before !== "." && /\S/.test(after);
    if (mark === '"') {
      const opens = !inDouble && mayOpen;
      if (inDouble && before === " " && !isAlphanumeric(after)) spacesBeforeClosing.add(at - 1);
      inDouble = opens && at < lastDouble;
      return opens ? "“" : "”";
    }
    const isPossessive = !/[\s(“"]/.test(before) && after === "s" && !isAlphanumeric(whole[at + 2]);
    const opens = !inSingle && mayOpen && at < lastSingle && !isPossessive;
    inSingle = opens || (inSingle && isAlphanumeric(after));
    return opens ? "‘" : "’";
  });
  let position = 0;
  texts.forEach(({ length }, index) => {
    if (isProse(tokens, index))
      (tokens[index] as Token).content = curled
        .slice(position, position + length)
        .replace(/ (?=”)/g, (space, at: number) =>
          spacesBeforeClosing.has(position + at) ? "" : space,
        );
    position += length;
  });
}
