import type { MarkdownIt, StateBlock, Token } from "markdown-it";
import { hasText, isIndentedCode, textOfLine } from "./blockLines";

const BLOCK_NAMES =
  "p|div|center|table|caption|thead|tbody|tfoot|tr|td|th|colgroup|col|ul|ol|li|dl|dt|dd|h[1-6]|hr|blockquote|details|summary|figure|figcaption|section|aside|header|footer|nav|iframe|video|form";
/** What is not prose: comments, elements that hold code or a drawing, and the tags of blocks. */
const MARKUP = new RegExp(
  String.raw`<!--html_preserve-->[^]*?(?:<!--/html_preserve-->|$)|<!--[^]*?(?:-->|$)|<[?!][^>]*>|` +
    String.raw`<(script|style|pre|textarea|svg|math)\b[^]*?(?:</\1>|$)|</?(?:${BLOCK_NAMES})(?=[\s/>])(?:"[^"]*"|'[^']*'|[^"'>])*(?:>|$)`,
  "gi",
);
const MAY_BE_MARKDOWN = /[*_`$\\[~^"'@]|--|\.\.\.|:\/\//;
const STARTS_WITH_TAG = new RegExp(`^</?(${BLOCK_NAMES})[\\s/>]`, "i");
const ENDS_WITH_TAG = new RegExp(`</?(${BLOCK_NAMES})(\\s[^<>]*|/)?>\\s*$`, "i");
const STARTS_BLOCK = /^(#{1,6} |[-*+] |\d+[.)] |```|:::|\||> )/;
const DEFAULT_CAPTION = /<p class="caption">plot of chunk [^]*?<\/p>/g;

/** Pandoc reads the text between HTML tags as Markdown, and knitr counts on that for captions. */
export function htmlBlocks(markdown: MarkdownIt): void {
  markdown.block.ruler.before("code", "html_before_markdown", readTags);
  markdown.core.ruler.before("inline", "markdown_in_html", (state) => {
    const make = (type: string, content: string): Token =>
      Object.assign(new state.Token(type, "", 0), {
        content,
        children: type === "inline" ? [] : null,
      });
    let isPreserved = false;
    state.tokens = state.tokens.flatMap((token) => {
      const wasPreserved = isPreserved;
      const last = token.content.match(/<!--\/?html_preserve-->/g)?.at(-1);
      if (last) isPreserved = !last.includes("/");
      if (token.type !== "html_block" || wasPreserved) return token;
      const html = token.content.replace(DEFAULT_CAPTION, "");
      const tokens: Token[] = [];
      let [kept, position] = [0, 0];
      for (const { index, 0: markup } of [
        ...html.matchAll(MARKUP),
        { index: html.length, 0: "" },
      ]) {
        const text = html.slice(position, index);
        if (MAY_BE_MARKDOWN.test(text.replace(/<[^<>]*>/g, "")) && !/<\w[^>]*$/.test(text)) {
          tokens.push(
            make("html_block", html.slice(kept, position)),
            make("inline", text.trimEnd()),
          );
          kept = position + text.trimEnd().length;
        }
        position = index + markup.length;
      }
      return [...tokens, make("html_block", html.slice(kept))];
    });
  });
}

/** HTML ends where a heading or a list follows a tag, and goes on where indented tags follow it. */
function readTags(state: StateBlock, start: number, end: number): boolean {
  if (!STARTS_WITH_TAG.test(textOfLine(state, start))) return false;
  const isIndented = isIndentedCode(state, start);
  const last = state.tokens.at(-1);
  const isWithinHtml =
    last?.type === "html_block" && !/(-->|<\/(div|table|script|style)>)\s*$/.test(last.content);
  if (isIndented && !isWithinHtml) return false;
  let next = start + 1;
  const startsMarkdown = (): boolean =>
    STARTS_BLOCK.test(textOfLine(state, next)) && ENDS_WITH_TAG.test(textOfLine(state, next - 1));
  while (hasText(state, next, end) && !startsMarkdown()) next++;
  if (!isIndented && !hasText(state, next, end)) return false;
  const content = state.getLines(start, next, state.blkIndent, true);
  if (/<(script|style|pre|textarea)\b|<!--/i.test(content) && !isIndented) return false;
  state.push("html_block", "", 0).content = content;
  state.line = next;
  return true;
}
