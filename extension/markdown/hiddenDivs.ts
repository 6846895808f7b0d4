import type { MarkdownIt, Token } from "markdown-it";
import type { Attributes } from "./attributes";
import { contextOf } from "./context";
import { isHidden } from "./prepare/conditions";

/** A second guard: a stray `<!--` or fence can make the pass over the text take a div for code. */
export function hiddenDivs(markdown: MarkdownIt): void {
  markdown.core.ruler.after("balanced_divs", "hidden_divs", (state) => {
    let depth = 0;
    state.tokens = state.tokens.filter((token) => {
      const isDiv = token.type.startsWith("div_");
      if (depth > 0) {
        if (isDiv) depth += token.nesting;
        return false;
      }
      const classes = isDiv ? String(token.attrGet("class")) : "";
      if (classes && isHidden(attributesOf(token, classes), classes, contextOf(state))) depth = 1;
      return depth === 0;
    });
  });
}

function attributesOf({ attrs }: Token, classes: string): Attributes {
  const values = new Map(attrs?.map(([name, value]) => [name, String(value)]));
  return { classes: classes.split(" "), values };
}
