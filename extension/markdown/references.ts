// Entries of a bibliography, in the author-date style that pandoc uses by default.
import { escapeHtml } from "./html";

export interface Person {
  family: string;
  given?: string;
}

/** All of it is plain text. */
export interface Reference {
  authors: Person[];
  year?: string;
  title?: string;
  /** The journal or book that holds it. */
  container?: string;
  volume?: string;
  issue?: string;
  pages?: string;
  publisher?: string;
  doi?: string;
  url?: string;
}

function joinNames(names: string[], hasComma = names.length > 2): string {
  if (names.length < 2) return names.join("");
  return `${names.slice(0, -1).join(", ")}${hasComma ? "," : ""} and ${names.at(-1)}`;
}

/** "Wickham et al." */
export function shortNames({ authors, title = "" }: Reference): string {
  const names = authors.map(({ family }) => family);
  if (names.length > 3 || names.at(-1) === "others") return `${names[0]} et al.`;
  return joinNames(names) || title;
}

export function renderReference(reference: Reference, year: string): string {
  const { authors, title, container, volume, issue, pages, publisher, doi, url } = reference;
  const names = authors.map(({ family, given }, index) =>
    (index === 0 ? [family, given] : [given, family]).filter(Boolean).join(index ? " " : ", "),
  );
  const sentence = (html: string): string => html && (/[.?!]$/.test(html) ? html : `${html}.`);
  const text = (value = ""): string => escapeHtml(value);
  const place =
    (volume ? ` ${volume}` : "") + (issue ? ` (${issue})` : "") + (pages ? `: ${pages}` : "");
  const address = doi ? `https://doi.org/${doi.replace(/^https?:\/\/[^/]+\//, "")}` : url;
  const parts = [
    sentence(text(joinNames(names, true))),
    sentence(text(year)),
    title && (container ? `“${sentence(text(title))}”` : `<em>${sentence(text(title))}</em>`),
    container && `<em>${text(container)}</em>${text(place)}.`,
    !volume && sentence(text(publisher)),
    address && /^https?:\/\//.test(address) && `<a href="${text(address)}">${text(address)}</a>.`,
  ];
  return parts.filter(Boolean).join(" ");
}
