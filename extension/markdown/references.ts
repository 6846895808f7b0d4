// Entries of a bibliography, in the author-date style that pandoc uses by default.
import { escapeHtml } from "./html";

export interface Person {
  family: string;
  given?: string;
  /** Such as "van der". */
  particle?: string;
  suffix?: string;
}

/** Titles are HTML, and the rest is plain text. */
export interface Reference {
  kind?: "article" | "book" | "chapter" | "paper" | "other";
  authors: Person[];
  editors?: Person[];
  year?: string;
  month?: number;
  title?: string;
  /** The journal or book that holds it. */
  container?: string;
  series?: string;
  /** Such as "PhD thesis". */
  genre?: string;
  edition?: string;
  volume?: string;
  issue?: string;
  pages?: string;
  publisher?: string;
  place?: string;
  doi?: string;
  url?: string;
}

export function peopleOf({ authors, editors = [] }: Reference): Person[] {
  return authors.length > 0 ? authors : editors;
}

function join(parts: (string | false | undefined)[], separator: string): string {
  return parts.filter(Boolean).join(separator);
}

function joinNames(names: string[], hasComma = names.length > 2): string {
  if (names.at(-1) === "others")
    return `${names.slice(0, -1).join(", ")}${names.length > 2 ? "," : ""} et al.`;
  if (names.length < 2) return names.join("");
  return `${names.slice(0, -1).join(", ")}${hasComma ? "," : ""} and ${names.at(-1)}`;
}

function fullName({ given, particle, family, suffix }: Person): string {
  return join([given, particle, family, suffix], " ");
}

function titleOf({ title, kind }: Reference): string {
  return !title
    ? ""
    : kind === "book"
      ? `<em>${title}</em>`
      : `“${title.replaceAll("“", "‘").replaceAll("”", "’")}”`;
}

/** "Wickham et al.", as HTML. `given` tells the first author from a namesake. */
export function shortNames(reference: Reference, given?: string): string {
  const names = peopleOf(reference).map(({ particle, family }, index) =>
    join([index === 0 && given, particle, family], " "),
  );
  return (
    escapeHtml(joinNames(names.length > 3 ? [names[0] ?? "", "others"] : names)) ||
    titleOf(reference)
  );
}

/** "Oak, Ada, and Bo Elm" */
export function listedNames(reference: Reference): string {
  const people = peopleOf(reference);
  const names = people.map((person, index) =>
    index > 0
      ? fullName(person)
      : join([person.family, join([person.given, person.particle], " "), person.suffix], ", "),
  );
  return escapeHtml(
    joinNames(
      names.length > 10 ? [...names.slice(0, 7), "others"] : names,
      !!people[0]?.given || names.length > 2,
    ),
  );
}

/** The second number drops the digits that it shares with the first: 1101–4, but 100–119. */
export function pageRange(pages: string): string {
  return pages
    .replace(/(\d+) ?[-–]+ ?(\d+)/g, (_, first: string, written: string) => {
      const last = first.slice(0, Math.max(0, first.length - written.length)) + written;
      const differs = [...last].findIndex((digit, at) => digit !== first[at]);
      const rest = Number(first.slice(-2));
      const isWhole =
        first.length < 3 ||
        rest === 0 ||
        last.length !== first.length ||
        (first.length === 4 && differs < 2);
      return `${first}–${isWhole ? last : last.slice(Math.min(differs, last.length - (rest < 10 ? 1 : 2)))}`;
    })
    .replace(/(?<=\w)-(?=\w)/g, "–");
}

function sentence(html: string): string {
  return /[.?!](<\/\w+>|[’”])*$/.test(html) ? html : html.replace(/’?”$|$/, ".$&");
}

function describeEdition(edition: string): string {
  const number = /^(\d+)(st|nd|rd|th)?$/.exec(edition)?.[1];
  if (!number) return edition.charAt(0).toUpperCase() + edition.slice(1);
  return `${number}${(!/1\d$/.test(number) && ["th", "st", "nd", "rd"][Number(number) % 10]) || "th"} ed.`;
}

/** The sentences that say where a work is to be found. */
function describeSource(reference: Reference): (string | false | undefined)[] {
  const text = (value = ""): string => escapeHtml(value);
  const { kind, container, series, month, authors, editors = [] } = reference;
  const [volume, issue, genre] = [reference.volume, reference.issue, reference.genre].map(text);
  const pages = pageRange(text(reference.pages));
  const editing =
    authors.length > 0 &&
    editors.length > 0 &&
    `dited by ${text(joinNames(editors.map(fullName)))}`;
  const edition = reference.edition && describeEdition(text(reference.edition));
  const publisher = text(join([reference.place, reference.publisher], ": "));
  const holder = container && `<em>${container}</em>`;
  if (kind === "article") {
    const named = join([holder, series], ", ") + (series ? "," : "");
    const monthName = month
      ? new Date(2000, month - 1).toLocaleDateString("en", { month: "long" })
      : "";
    const when = issue || monthName;
    const place = volume
      ? join([named, volume, when && `(${when})`], " ")
      : join([named, issue ? `no. ${issue}` : monthName], ", ");
    return [editing && `E${editing}`, join([place, pages], volume || issue ? ": " : ", ")];
  }
  if (kind === "chapter") {
    const where = pages ? join([volume, pages], ":") : "";
    const book = join([join(["In", holder], " "), editing && `e${editing}`, edition, where], ", ");
    return [book, !pages && volume && `Vol. ${volume}`, series, publisher];
  }
  const isBook = kind === "book";
  return [
    editing && `E${editing}`,
    holder,
    edition,
    isBook && volume && `Vol. ${volume}`,
    join([series, isBook && issue], " "),
    !isBook && !genre && issue,
    join([join([genre, genre && issue], " "), publisher], kind === "paper" ? ", " : ". "),
  ];
}

/** `isRepeated` is for a work by the same people as the one above it. */
export function renderReference(reference: Reference, year: string, isRepeated: boolean): string {
  const { authors, editors = [], doi, url } = reference;
  const role =
    authors.length > 0 || editors.length === 0 ? "" : editors.length > 1 ? ", eds." : ", ed.";
  const names = listedNames(reference) && (isRepeated ? "———" : listedNames(reference)) + role;
  const address = escapeHtml(
    doi ? `https://doi.org/${doi.replace(/^https?:\/\/[^/]+\//, "")}` : (url ?? ""),
  );
  const parts = [
    names || titleOf(reference),
    escapeHtml(year),
    names && titleOf(reference),
    ...describeSource(reference),
    /^https?:\/\//.test(address) ? `<a href="${address}">${address}</a>` : address,
  ];
  return parts.flatMap((part) => (part ? sentence(part) : [])).join(" ");
}
