import type { MarkdownIt, StateBlock, StateCore, Token } from "markdown-it";
import { parseAttributes } from "./attributes";
import { pushText, textOfLine } from "./blockLines";
import { contextOf } from "./context";

/** Begins the address of a heading whose id is not known yet. No text can hold it. */
const TO_HEADING = "\0";

/** Gives headings the ids that pandoc gives them, so that links to sections keep working. */
export function headings(markdown: MarkdownIt): void {
  markdown.block.ruler.before("heading", "deep_heading", readDeepHeading);
  markdown.core.ruler.before("inline", "heading_attributes", (state) => {
    for (const [heading, inline] of headingsOf(state)) {
      const match = /\s*(?<!\\)\{([^{}]*)\}$/.exec(inline.content);
      const attributes = match && parseAttributes(match[1] ?? "");
      if (!attributes) continue;
      inline.content = inline.content.slice(0, match.index).replace(/\s+#+$/, "");
      if (attributes.id) heading.attrSet("id", attributes.id);
      for (const name of attributes.classes) heading.attrJoin("class", name);
    }
  });
  markdown.core.ruler.before("inline", "heading_references", defineReferences);
  markdown.core.ruler.push("heading_ids", (state) => {
    const all = headingsOf(state);
    const taken = new Set(all.map(([heading]) => heading.attrGet("id")));
    for (const [heading, inline] of all) {
      if (heading.attrGet("id")) continue;
      const base = identifierOf(inline);
      let id = base;
      for (let count = 1; taken.has(id); count++) id = `${base}-${count}`;
      taken.add(id);
      heading.attrSet("id", id);
    }
    for (const link of state.tokens.flatMap(({ children }) => children ?? [])) {
      const address = link.type === "link_open" ? String(link.attrGet("href")) : "";
      if (address.startsWith(TO_HEADING))
        link.attrSet("href", `#${all[Number(address.slice(1))]?.[0].attrGet("id")}`);
    }
  });
  markdown.core.ruler.push("heading_numbers", numberHeadings);
}

/** HTML has six levels, and pandoc makes a paragraph of any other. Authors use one as an anchor. */
function readDeepHeading(state: StateBlock, line: number): boolean {
  const [whole, text = "", braces = ""] =
    /^#{7,} +(.*?)\s*(?:\{(.*)\})?\s*$/.exec(textOfLine(state, line)) ?? [];
  if (!whole) return false;
  const id = parseAttributes(braces)?.id;
  pushText(state, "deep_heading", "p", text).attrs = id ? [["id", id]] : null;
  state.line = line + 1;
  return true;
}

/** `[Methods]` links to the heading of that name. */
function defineReferences(state: StateCore): void {
  const env = state.env as { references?: Record<string, { href: string; title: string }> };
  headingsOf(state).forEach(([, { content }], index) => {
    const name = state.md.utils.normalizeReference(content.replace(/^<\w+>/, ""));
    if (name) (env.references ??= {})[name] ??= { href: TO_HEADING + index, title: "" };
  });
}

/** Also reports each heading, for a table of contents. */
function numberHeadings(state: StateCore): void {
  const { numbersSections, onHeading } = contextOf(state);
  const all = headingsOf(state);
  const levelOf = (heading: Token): number => Number(heading.tag.slice(1));
  const isTitle = (heading: Token): boolean =>
    /unnumbered unlisted/.test(String(heading.attrGet("class")));
  const top = Math.min(...all.map(([heading]) => (isTitle(heading) ? 6 : levelOf(heading))));
  let counts: number[] = [];
  let tabsetLevel = Infinity;
  for (const [heading, inline] of all) {
    const level = levelOf(heading);
    const has = (name: string): boolean =>
      String(heading.attrGet("class")).split(" ").includes(name);
    const isTab = level > tabsetLevel;
    if (!isTab) tabsetLevel = has("tabset") ? level : Infinity;
    const children = inline.children ?? [];
    const isNumbered = numbersSections && !has("unnumbered");
    if (isNumbered) {
      const depth = level - top;
      counts = Array.from(
        { length: depth + 1 },
        (_, at) => (counts[at] ?? 0) + Number(at === depth),
      );
      const content = `<span class="selvage-number">${counts.join(".")}</span> `;
      children.unshift(Object.assign(new state.Token("html_inline", "", 0), { content }));
    }
    if (!onHeading) continue;
    const plain = children.filter(({ type }) => !/^(link|footnote)/.test(type));
    const html = state.md.renderer.renderInline(plain, state.md.options, state.env);
    const isUnlisted = isTab || has("unlisted") || !html;
    onHeading({
      level,
      number: isNumbered ? counts.join(".") : undefined,
      id: String(heading.attrGet("id")),
      html,
      isUnlisted,
    });
  }
}

function headingsOf({ tokens }: StateCore): [Token, Token][] {
  return tokens.flatMap((token, index): [Token, Token][] => {
    const inline = tokens[index + 1];
    return token.type === "heading_open" && inline ? [[token, inline]] : [];
  });
}

function identifierOf(inline: Token): string {
  const identifier = (inline.children ?? [])
    .map(({ type, content, info }) => {
      if (type.endsWith("break")) return " ";
      // A citation keeps its source there.
      return /^(text|code_inline|maths|image)$/.test(type)
        ? content
        : type === "html_inline"
          ? info
          : "";
    })
    .join("")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\s_.-]/gu, "")
    .trim()
    .replace(/\s+/g, "-")
    .replace(/^\P{L}+/u, "");
  return identifier || "section";
}
