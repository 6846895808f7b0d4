import type { MarkdownIt, StateCore } from "markdown-it";

const captionPrefix = /^(?:[Tt]able)?:\s+/;

/** Captions as `kable` and pandoc write them, and a box in which a wide table scrolls. */
export function tables(markdown: MarkdownIt): void {
  markdown.core.ruler.before("inline", "table_captions", (state) => {
    const { tokens } = state;
    for (let index = 0; index < tokens.length; index++) {
      if (tokens[index]?.type !== "table_open") continue;
      const end = tokens.findIndex((token, at) => at > index && token.type === "table_close");
      const start = [index - 3, end + 1].find((at) => isCaption(state, at));
      if (start === undefined) continue;
      // "Table:" between two tables is kable's caption of the second.
      const isNextTables = start > end && tokens[start + 3]?.type === "table_open";
      if (isNextTables && !tokens[start + 1]?.content.startsWith(":")) continue;
      const caption = tokens.splice(start, 3);
      for (const token of caption) {
        if (token.type === "inline") token.content = token.content.replace(captionPrefix, "");
        else Object.assign(token, { tag: "caption", type: `caption_${token.type}`, hidden: false });
      }
      if (start < index) index -= 3;
      tokens.splice(index + 1, 0, ...caption);
    }
  });
  markdown.renderer.rules.table_open = () => '<div class="selvage-table"><table>\n';
  markdown.renderer.rules.table_close = () => "</table></div>\n";
}

function isCaption({ tokens }: StateCore, index: number): boolean {
  return (
    tokens[index]?.type === "paragraph_open" && captionPrefix.test(tokens[index + 1]?.content ?? "")
  );
}
