import type { MarkdownIt, Token } from "markdown-it";

const ALPHANUMERIC = /[\p{L}\p{N}]/u;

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
    for (const children of runsOf(tokens)) if (children.some(({ content }) => /["']/.test(content))) curlQuotes(children);
  });
  markdown.inline.State = class extends markdown.inline.State {
    /** Asterisks close wherever they stand, as in `**Note: **text`. */
    override scanDelims(start: number, canSplitWord: boolean): { can_open: boolean; can_close: boolean; length: number } {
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
  const texts = tokens.map((token, index) => (isProse(tokens, index) ? token.content : standIn(token)));
  const whole = texts.join("");
  const lastDouble = whole.lastIndexOf('"');
  const lastSingle = [...whole.matchAll(/'(?![\p{L}\p{N}])/gu)].at(-1)?.index ?? -1;
  let [inDouble, inSingle] = [false, false];
  const curled = whole.replace(/["']/g, (mark, at: number) => {
    const [before = " ", after = " "] = [whole[at - 1], whole[at + 1]];
    const mayOpen = !ALPHANUMERIC.test(before) && before !== "." && /\S/.test(after);
    if (mark === '"') {
      const opens = !inDouble && mayOpen;
      inDouble = opens && at < lastDouble;
      return opens ? "“" : "”";
    }
    const isPossessive = /^\ufffc's(?![\p{L}\p{N}])/u.test(whole.slice(at - 1, at + 3));
    const opens = !inSingle && mayOpen && at < lastSingle && !isPossessive;
    inSingle = opens || (inSingle && ALPHANUMERIC.test(after));
    return opens ? "‘" : "’";
  });
  let position = 0;
  texts.forEach(({ length }, index) => {
    if (isProse(tokens, index)) (tokens[index] as Token).content = curled.slice(position, position + length);
    position += length;
  });
}
