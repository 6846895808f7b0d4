import { parseDocument } from "yaml";
import { renderInlineMarkdown, renderMarkdown } from ".";
import { textOfHtml } from "./html";

export interface TitleBlock {
  /** Empty where the front matter has nothing to show. */
  html: string;
  /** As plain text. */
  title?: string;
  /** The Markdown after the front matter. */
  body: string;
}

const frontMatter =
  /^\uFEFF?\s*---[ \t]*\r?\n(?![ \t]*\r?\n)((?:.*\r?\n)*?)(?:---|\.\.\.)[ \t]*(?:\r?\n|$)/;

export function renderTitleBlock(knittedMarkdown: string): TitleBlock {
  const match = frontMatter.exec(knittedMarkdown);
  if (!match) return { html: "", body: knittedMarkdown.replace(/^\uFEFF/, "") };
  const fields = readFields(match[1] ?? "");
  if (!fields) return { html: "", body: knittedMarkdown };

  const title = inline(fields.title);
  const authors = [fields.author ?? fields.authors].flat().map(nameOf).filter(Boolean).join(", ");
  const byline = element("span", "author", authors) + element("span", "date", inline(fields.date));
  const abstract = typeof fields.abstract === "string" ? renderMarkdown(fields.abstract) : "";
  const parts =
    element("h1", "title", title) +
    element("p", "subtitle", inline(fields.subtitle)) +
    element("p", "byline", byline) +
    element("div", "abstract", abstract);
  return {
    html: element("header", "title-block", parts),
    title: textOfHtml(title) || undefined,
    body: knittedMarkdown.slice(match[0].length),
  };
}

/** Undefined where the text is prose between two rules. */
function readFields(yaml: string): Record<string, unknown> | undefined {
  // The failsafe schema keeps `1.10` and dates as they were written.
  const document = parseDocument(yaml, {
    schema: "failsafe",
    uniqueKeys: false,
    logLevel: "error",
  });
  try {
    const fields: unknown = document.toJS() ?? {};
    return isRecord(fields) ? fields : undefined;
  } catch {
    return {};
  }
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function nameOf(author: unknown): string {
  if (!isRecord(author)) return inline(author);
  const { name } = author;
  return isRecord(name) ? `${inline(name.given)} ${inline(name.family)}`.trim() : inline(name);
}

function inline(value: unknown): string {
  if (typeof value !== "string" || /^(null|~)$/.test(value)) return "";
  return renderInlineMarkdown(value.trim());
}

function element(tag: string, name: string, html: string): string {
  return html && `<${tag} class="selvage-${name}">${html}</${tag}>\n`;
}
