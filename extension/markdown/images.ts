import type { MarkdownIt, StateCore, StateInline, Token } from "markdown-it";
import { parseAttributes } from "./attributes";
import { decodeEntities, escapeHtml } from "./html";

/** Gives the address of a local image from its unescaped path, or undefined to link it as it is. */
export type ImageResolver = (path: string) => string | undefined;

const defaultCaption = /^plot of chunk /;

/** Images as knitr and pandoc's users write them: with spaces in paths, sizes and captions. */
export function images(markdown: MarkdownIt): void {
  markdown.inline.ruler.before("image", "unescaped_image", readUnescapedImage);
  markdown.inline.ruler.push("image_attributes", readImageAttributes);
  markdown.core.ruler.push("figures", markFigures);
  markdown.renderer.rules.image = (tokens, index, options, env, renderer) => {
    const image = tokens[index] as Token;
    const { description } = (image.meta ?? {}) as { description?: string };
    image.attrSet(
      "alt",
      description ?? renderer.renderInlineAsText(image.children ?? [], options, env),
    );
    return renderer.renderToken(tokens, index, options);
  };
}

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/** CommonMark allows no space in a path, but knitr puts the chunk's label there as it is. */
function readUnescapedImage(state: StateInline, silent: boolean): boolean {
  if (!state.src.startsWith("![", state.pos)) return false;
  const labelEnd = state.md.helpers.parseLinkLabel(state, state.pos + 1, false);
  if (labelEnd < 0) return false;
  const rest = state.src.slice(labelEnd + 1, state.posMax);
  const match = /^\(((?:[^()<\n]|\([^()\n]*\))+?\.\w+)(?: +"([^"\n]*)")?\)/.exec(rest);
  const path = match?.[1]?.trim();
  if (!match || !path?.includes(" ") || /["']$| "/.test(path)) return false;
  const address = state.md.normalizeLink(path);
  if (!state.md.validateLink(address)) return false;
  if (!silent) {
    const token = state.push("image", "img", 0);
    token.attrSet("src", address);
    token.attrSet("alt", "");
    if (match[2]) token.attrSet("title", match[2]);
    token.content = state.src.slice(state.pos + 2, labelEnd);
    token.children = [];
    state.md.inline.parse(token.content, state.md, state.env, token.children);
  }
  state.pos = labelEnd + 1 + match[0].length;
  return true;
}

/** `![](a.png){width=50%}` */
function readImageAttributes(state: StateInline, silent: boolean): boolean {
  const image = state.tokens.at(-1);
  if (silent || state.pending || image?.type !== "image") return false;
  const match = /^\{([^{}]*)\}/.exec(state.src.slice(state.pos, state.posMax));
  const attributes = match && parseAttributes(match[1] ?? "");
  if (!attributes) return false;
  if (attributes.id) image.attrSet("id", attributes.id);
  for (const name of attributes.classes) image.attrJoin("class", name);
  const description = attributes.values.get("fig-alt");
  if (description) image.meta = { description: decodeEntities(description) };
  const style = attributes.values.get("style");
  if (style) image.attrSet("style", style.replace(/;?\s*$/, ";"));
  for (const side of ["width", "height"]) {
    const [, size, unit] = /^([\d.]+)(%|[a-z]*)$/.exec(attributes.values.get(side) ?? "") ?? [];
    if (size) image.attrJoin("style", `${side}:${size}${unit || "px"};`);
  }
  state.pos += match[0].length;
  return true;
}

/** As in pandoc, an image that has a paragraph to itself is a figure, captioned by its text. */
function markFigures(state: StateCore): void {
  state.tokens.forEach((inline, index) => {
    const [open, close] = [state.tokens[index - 1], state.tokens[index + 1]];
    const [image, ...others] = inline.children ?? [];
    if (open?.type !== "paragraph_open" || open.hidden || !close) return;
    if (image?.type !== "image" || others.length > 0) return;
    if (!image.content.trim() || defaultCaption.test(image.content)) return;
    open.tag = close.tag = "figure";
    const markup = (content: string): Token =>
      Object.assign(new state.Token("html_inline", "", 0), { content });
    inline.children = [
      image,
      markup("<figcaption>"),
      ...(image.children ?? []),
      markup("</figcaption>"),
    ];
  });
}

// Comments and scripts are matched only so that what they hold is passed over.
const imageMarkup =
  /<!--[^]*?-->|<(script|style|textarea)\b[^]*?<\/\1>|<(?:img|embed)\s(?:"[^"]*"|'[^']*'|[^"'>])*>/gi;
const tagAttribute = /([^\s=]+)\s*=\s*("[^"]*"|'[^']*'|[^\s>]+)/g;

/** Points every local image of rendered HTML at its address. */
export function resolveImages(html: string, resolve?: ImageResolver): string {
  return html.replace(imageMarkup, (markup) => {
    if (!/^<(img|embed)/i.test(markup)) return markup;
    return markup.replace(tagAttribute, (attribute, name: string, value: string) => {
      if (name.toLowerCase() !== "src") return attribute;
      const address = decodeEntities(value.replace(/^["']|["']$/g, ""));
      // One letter before a colon is a Windows drive.
      if (!address || /^([a-z][a-z\d+.-]+:|\/\/)/i.test(address)) return attribute;
      const path = decodePath(address);
      return `src="${escapeHtml(resolve?.(path) ?? encodePath(path))}"`;
    });
  });
}

export function decodePath(address: string): string {
  try {
    return decodeURIComponent(address);
  } catch {
    return address;
  }
}
