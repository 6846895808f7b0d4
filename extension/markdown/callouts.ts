import type { MarkdownIt, StateCore, Token } from "markdown-it";

const CALLOUT = /(?:^| )callout-(note|tip|warning|caution|important)(?: |$)/;

/** A callout's title is its `title` or its first heading. With `collapse`, it folds. */
export function callouts(markdown: MarkdownIt): void {
  markdown.core.ruler.after("balanced_divs", "callouts", (state) => {
    state.tokens.forEach((token, index) => {
      const kind = token.type === "div_open" && CALLOUT.exec(String(token.attrGet("class")))?.[1];
      if (kind) addTitle(state, index, kind);
    });
  });
}

function addTitle({ tokens, Token }: StateCore, index: number, kind: string): void {
  const make = (type: string, content: string): Token =>
    Object.assign(new Token(type, "", 0), { content, children: [] });
  const [callout, first] = [tokens[index], tokens[index + 1]] as [Token, Token];
  const collapse = callout.attrGet("data-collapse");
  const title = callout.attrGet("title");
  const hasHeading = !title && first.type === "heading_open";
  callout.attrs = callout.attrs?.filter(([name]) => name !== "title") ?? null;
  const tag = collapse ? "summary" : "div";
  const name = kind.charAt(0).toUpperCase() + kind.slice(1);
  if (collapse) {
    let depth = 0;
    const closing = tokens
      .slice(index)
      .find(({ type, nesting }) => type.startsWith("div_") && (depth += nesting) === 0);
    if (closing) callout.tag = closing.tag = "details";
    if (collapse === "false") callout.attrSet("open", "");
  }
  if (hasHeading) first.attrJoin("class", "unnumbered unlisted");
  // The style sheet shows the name of one that has no title.
  const opening = `<${tag} class="selvage-callout-title" data-name="${name}">`;
  const words = hasHeading
    ? tokens.splice(index + 1, 3)
    : [make("inline", String(title ?? (collapse ? name : "")))];
  tokens.splice(
    index + 1,
    0,
    make("html_block", opening),
    ...words,
    make("html_block", `</${tag}>\n`),
  );
}
