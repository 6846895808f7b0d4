import MarkdownIt from "markdown-it";

const { utils } = new MarkdownIt();

export const escapeHtml = utils.escapeHtml;

export function decodeEntities(html: string): string {
  return html.replace(/&#?\w+;/g, (entity) => utils.unescapeAll(entity));
}

/** The words of a fragment, for places that take no markup. */
export function textOfHtml(html: string): string {
  return decodeEntities(html.replace(/<[^>]*>/g, ""))
    .replace(/\s+/g, " ")
    .trim();
}
