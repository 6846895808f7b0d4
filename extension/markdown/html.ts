import MarkdownIt from "markdown-it";

let plain: InstanceType<typeof MarkdownIt> | undefined;

function utilities(): InstanceType<typeof MarkdownIt>["utils"] {
  return (plain ??= new MarkdownIt("zero")).utils;
}

export function escapeHtml(text: string): string {
  return utilities().escapeHtml(text);
}

export function decodeEntities(html: string): string {
  return html.replace(/&#?\w+;/g, (entity) => utilities().unescapeAll(entity));
}

/** The words of a fragment, for places that take no markup. */
export function textOfHtml(html: string): string {
  return decodeEntities(html.replace(/<[^>]*>/g, ""))
    .replace(/\s+/g, " ")
    .trim();
}
