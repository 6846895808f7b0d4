import type { MarkdownIt } from "markdown-it";

/** Pandoc's dashes and ellipsis. markdown-it's own rule would also turn "(c)" and "(r)" into signs. */
export function punctuation(markdown: MarkdownIt): void {
  markdown.core.ruler.at("replacements", ({ tokens }) => {
    for (const { children } of tokens) {
      children?.forEach((token, index) => {
        if (token.type !== "text" || children[index - 1]?.markup === "autolink") return;
        token.content = token.content
          .replaceAll("---", "—")
          .replaceAll("--", "–")
          .replaceAll("...", "…");
      });
    }
  });
}
