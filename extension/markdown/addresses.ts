// Addresses that become links without brackets, as in R Markdown, and links as pandoc allows them.
import type { MarkdownIt, StateCore, StateInline, Token } from "markdown-it";
import { contextOf } from "./context";
import { lazyPattern } from "./patterns";

const SCHEME = /(?<![a-z\d.])(?:https?|s?ftp|file|mailto|doi|ssh|git|svn|smb|tel|urn|wss?)$/i;
const WORD = String.raw`[\w#$%+/@\\&=\u00c0-\u1fff\u3040-\ud7ff-]`;
/** Punctuation belongs to an address only where more of it follows. */
const RUN = String.raw`(?:${WORD}|(?:,+|[^\s<>()[\]{}])(?=${WORD}))`;
const REST = lazyPattern(
  String.raw`:(?![*_\]])(?:${RUN}|\(${RUN}*\)|\[${RUN}*\]|\{${RUN}*\})+`,
  "y",
);
const EMAIL = /(?<![\p{L}\d_+.-])([\p{L}\d][\p{L}\d_+.-]*(?<!\.)@[\p{L}\d]+(?:[.-][\p{L}\d]+)*)/u;
const SPACED = /(?:[^()\n]|\([^()\n]*\))+?(?=\s*\)|\s+["'].*?["']\s*\))/y;

export function addresses(markdown: MarkdownIt): void {
  markdown.inline.ruler.after("text", "bare_address", readAddress);
  markdown.core.ruler.after("inline", "bare_emails", linkEmails);
  const validateLink = markdown.validateLink.bind(markdown);
  markdown.validateLink = (address) => address.startsWith("file:///") || validateLink(address);
  const { parseLinkDestination } = markdown.helpers;
  markdown.helpers.parseLinkDestination = (text, start, end) => {
    const plain = parseLinkDestination(text, start, end);
    if (text[start - 1] !== "(" || text[start] === "<" || text[plain.pos] !== " ") return plain;
    SPACED.lastIndex = start;
    const address = SPACED.exec(text)?.[0];
    if (!address) return plain;
    return {
      ...plain,
      ok: true,
      pos: start + address.length,
      str: markdown.utils.unescapeAll(address),
    };
  };
}

function linkTokens({ Token, md }: StateCore, address: string, content: string): Token[] {
  const opening = Object.assign(new Token("link_open", "a", 1), { markup: "autolink" });
  opening.attrSet("href", md.normalizeLink(address));
  return [
    opening,
    Object.assign(new Token("text", "", 0), { content }),
    new Token("link_close", "a", -1),
  ];
}

function readAddress(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== ":" || silent || state.linkLevel > 0) return false;
  const scheme = SCHEME.exec(state.pending.slice(-8))?.[0];
  if (!scheme || contextOf(state).isQuarto) return false;
  REST().lastIndex = state.pos;
  const rest = REST()
    .exec(state.src)?.[0]
    .slice(0, state.posMax - state.pos);
  if (!rest) return false;
  const address = scheme + rest.replaceAll("&amp;", "&");
  state.pending = state.pending.slice(0, -scheme.length);
  const opening = Object.assign(state.push("link_open", "a", 1), { markup: "autolink" });
  opening.attrSet("href", state.md.normalizeLink(address));
  state.push("text", "", 0).content = address;
  state.push("link_close", "a", -1);
  state.pos += rest.length;
  return true;
}

function linkEmails(state: StateCore): void {
  if (contextOf(state).isQuarto) return;
  for (const inline of state.tokens) {
    if (!inline.children || !inline.content.includes("@")) continue;
    let depth = 0;
    inline.children = inline.children.flatMap((token) => {
      const tag = token.type === "html_inline" ? token.content : "";
      if (token.type === "link_open" || /^<a\s/i.test(tag)) depth++;
      if (token.type === "link_close" || /^<\/a>/i.test(tag)) depth--;
      if (token.type !== "text" || depth > 0) return token;
      return token.content
        .split(EMAIL)
        .flatMap((content, index) =>
          index % 2
            ? linkTokens(state, `mailto:${content}`, content)
            : Object.assign(new state.Token("text", "", 0), { content }),
        );
    });
  }
}
