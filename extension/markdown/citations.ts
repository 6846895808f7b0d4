// `[see @key, p. 3; -@other]` and `@key`, and the list of what was cited.
import type { MarkdownIt, StateCore, StateInline, Token } from "markdown-it";
import { contextOf } from "./context";
import { escapeHtml } from "./html";
import { lazyPattern } from "./patterns";
import { listReferences, type Listed } from "./referenceList";
import { pageRange } from "./references";

interface Citation {
  key: string;
  prefix: string;
  suffix: string;
  hidesNames: boolean;
}

const KEY = String.raw`@([\p{L}\d_](?:[\p{L}\d_]|[:.#$%&+?<>~/-](?=[\p{L}\d_]))*)`;
const IN_BRACKETS = lazyPattern(String.raw`^([^@]*?)(?<![\p{L}\d])(-?)${KEY}([^]*)$`, "u");
const IN_TEXT = lazyPattern(String.raw`${KEY}(?: \[([^[\]^]+)\](?![([]))?`, "uy");
const BRACKETS = /\[([^[\]]*@[^[\]]*)\](?![([{])/y;
const LIST_PLACE = /<div id="refs"[^>]*>/;

export function citations(markdown: MarkdownIt): void {
  markdown.inline.ruler.before("link", "citation", readCitation);
  markdown.core.ruler.after("inline", "references", writeCitations);
}

function readCitation(state: StateInline, silent: boolean): boolean {
  const { src, pos } = state;
  const { bibliography } = contextOf(state);
  const isInText = src[pos] === "@";
  if (silent || !bibliography || /[\p{L}\d]/u.test(isInText ? (src[pos - 1] ?? "") : ""))
    return false;
  const pattern = isInText ? IN_TEXT() : BRACKETS;
  pattern.lastIndex = pos;
  const [whole, inner = "", locator] = pattern.exec(src) ?? [];
  if (!whole || pos + whole.length > state.posMax) return false;
  // Outside brackets, an unknown key is more likely a user name.
  if (isInText && !bibliography.has(inner)) return false;
  const parts = (
    isInText
      ? `@${inner}${locator ? `${/^[^;]*@/.test(locator) ? ";" : ","} ${locator}` : ""}`
      : inner
  )
    .split(/;(?=[^;]*@)/)
    .map((part) => IN_BRACKETS().exec(part.trim()));
  if (!parts.every((part) => part !== null)) return false;
  const cited = parts.map(([, prefix = "", minus, key = "", suffix = ""]): Citation => {
    // The style leaves out the word for a page.
    return {
      key,
      prefix,
      suffix: suffix
        .replace(
          /^,?\s*(?:(?:pp?\.|pages?)\s*)?(\d+(?:-+\d+)?)/,
          (_, pages: string) => `, ${pageRange(pages)}`,
        )
        .replace(/^,?\s*(chap|sec|fig|vol)(?:ter|tion|ure|ume) (?=\d)/, ", $1. "),
      hidesNames: !!minus,
    };
  });
  Object.assign(state.push("citation", "", 0), { meta: { cited, isInText }, info: whole });
  state.pos += whole.length;
  return true;
}

function writeCitations(state: StateCore): void {
  const { bibliography, uncited = [], onWarning } = contextOf(state);
  if (!bibliography || state.inlineMode) return;
  const within = (tokens: Token[]): Token[] =>
    tokens.flatMap((token) => (token.type === "citation" ? token : within(token.children ?? [])));
  // A note written in place is kept apart until the end.
  const notes = (state.env as { footnotes?: { list?: { tokens?: Token[] }[] } }).footnotes?.list;
  const tokens = within([...state.tokens, ...(notes ?? []).flatMap(({ tokens = [] }) => tokens)]);
  const metaOf = (token: Token): { cited: Citation[]; isInText: boolean } =>
    token.meta as ReturnType<typeof metaOf>;
  const keys = new Set([
    ...tokens.flatMap((token) => metaOf(token).cited.map(({ key }) => key)),
    ...(uncited.includes("*") ? bibliography.keys() : uncited),
  ]);
  const listed = listReferences([...bibliography].filter(([key]) => keys.has(key)));

  for (const token of tokens) {
    const { cited, isInText } = metaOf(token);
    for (const { key } of cited.filter((each) => !listed.has(each.key)))
      onWarning?.(`the citation @${key} is not in the bibliography`, `@${key}`);
    const text = renderCitation(cited, isInText, listed, (words) =>
      state.md.renderInline(words, {}),
    );
    Object.assign(token, { type: "html_inline", content: `<span class="citation">${text}</span>` });
  }
  const entries = [...listed].map(
    ([key, { html }]) => `<p class="csl-entry" id="ref-${escapeHtml(key)}">${html}</p>\n`,
  );
  if (entries.length > 0) placeList(state, entries.join(""));
}

/** Works by the same people share their names: (Oak 2001, 2002; Elm 1999). */
function renderCitation(
  cited: Citation[],
  isInText: boolean,
  listed: Map<string, Listed>,
  render: (markdown: string) => string,
): string {
  const groups: Citation[][] = [];
  const namesOf = (citation?: Citation): string | undefined =>
    listed.get(citation?.key ?? "")?.names;
  for (const citation of cited) {
    const names = citation.prefix ? undefined : namesOf(citation);
    const group = names && groups.find(([first]) => namesOf(first) === names);
    if (group) group.push(citation);
    else groups.push([citation]);
  }
  const parts = groups.flat().map((citation, index, all) => {
    const { key, prefix, suffix, hidesNames } = citation;
    const entry = listed.get(key);
    const isFirst = groups.some(([first]) => first === citation);
    const separator = index === 0 ? "" : isFirst || all[index - 1]?.suffix ? "; " : ", ";
    if (!entry) return `${separator}<strong>${escapeHtml(key)}?</strong>`;
    const showsNames = isFirst && !hidesNames && !(isInText && index === 0);
    const names = showsNames ? entry.names + (entry.year.startsWith("n.d.") ? ", " : " ") : "";
    const year = `<a href="#ref-${escapeHtml(key)}">${escapeHtml(entry.year)}</a>`;
    return separator + render(prefix) + names + year + render(suffix);
  });
  return `${isInText ? `${namesOf(cited[0])} ` : ""}(${parts.join("")})`;
}

/** In the author's `#refs` div, else at the end. */
function placeList({ tokens, Token }: StateCore, entries: string): void {
  const html = (content: string): Token =>
    Object.assign(new Token("html_block", "", 0), { content });
  const fenced = tokens.findIndex(
    (each) => each.type === "div_open" && each.attrGet("id") === "refs",
  );
  const raw = tokens.find(({ type, content }) => type === "html_block" && LIST_PLACE.test(content));
  if (fenced >= 0) tokens.splice(fenced + 1, 0, html(entries));
  else if (raw) raw.content = raw.content.replace(LIST_PLACE, (tag) => tag + entries);
  else {
    const notes = tokens.findIndex(({ type }) => type === "footnote_block_open");
    tokens.splice(
      notes < 0 ? tokens.length : notes,
      0,
      html(`<div id="refs">\n${entries}</div>\n`),
    );
  }
}
