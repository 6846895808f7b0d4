import { renderInlineMarkdown, renderMarkdown } from ".";
import { readAuthors, textOf, type Author } from "./authors";
import type { RenderContext } from "./context";
import { shownFields, splitFrontMatter } from "./frontMatter";
import { escapeHtml, textOfHtml } from "./html";

export interface TitleBlock {
  /** Empty where the front matter has nothing to show. */
  html: string;
  /** As plain text. */
  title?: string;
  /** The Markdown after the front matter. */
  body: string;
}

export function renderTitleBlock(knittedMarkdown: string, context: RenderContext = {}): TitleBlock {
  const { fields: written, body } = splitFrontMatter(knittedMarkdown);
  const fields = shownFields(written, context);
  const { isQuarto, onWarning } = context;
  const inline = (value: unknown): string =>
    textOf(value) && renderInlineMarkdown(textOf(value), { isQuarto, onWarning });

  const title = inline(fields.title);
  const authors = readAuthors(fields);
  const places = [...new Set(authors.flatMap(({ affiliations }) => affiliations))];
  const areShared = authors.every(({ affiliations }) => affiliations.length === places.length);
  const marks = (own: string[]): string =>
    areShared || own.length === 0
      ? ""
      : `<sup>${own.map((place) => places.indexOf(place) + 1).join(",")}</sup>`;
  const names = authors.map(
    (author) => linked(author, inline(author.name)) + marks(author.affiliations),
  );
  const modified = isQuarto ? inline(fields["date-modified"]) : "";
  const byline =
    element("span", "author", names.join(", ")) +
    element("span", "date", inline(fields.date)) +
    element("span", "date", modified && `Modified ${modified}`);
  const abstract = textOf(fields.abstract);
  const parts =
    element("h1", "title", title) +
    element("p", "subtitle", inline(fields.subtitle)) +
    element("p", "byline", byline) +
    element(
      "p",
      "affiliations",
      places.map((place) => marks([place]) + inline(place)).join("<br>"),
    ) +
    element(
      "div",
      "abstract",
      abstract && renderMarkdown(abstract, { isQuarto, onWarning, isPrepared: true }),
    );
  if (!parts) return { html: "", body };
  return {
    html: element("header", "title-block", parts),
    title: textOfHtml(title) || undefined,
    body,
  };
}

function linked({ url, email, orcid }: Author, name: string): string {
  const record = orcid && `https://orcid.org/${orcid.replace(/.*\//, "")}`;
  const address = /^https?:/.test(url ?? "") ? url : email ? `mailto:${email}` : record;
  return address && !name.includes("<a ") ? `<a href="${escapeHtml(address)}">${name}</a>` : name;
}

function element(tag: string, name: string, html: string): string {
  return html && `<${tag} class="selvage-${name}">${html}</${tag}>\n`;
}
