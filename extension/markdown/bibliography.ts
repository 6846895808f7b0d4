// Reads BibTeX, and CSL data as JSON or YAML.
import { parse as parseBibtex } from "bibtex-parse";
import { UserError } from "../../server/base/errors";
import { lineAt } from "../../server/document/lines";
import { isRecord, readYaml } from "../../server/document/yaml";
import { endOfGroup } from "./rawTex";
import type { Person, Reference } from "./references";
import { titleCase, type Run } from "./titleCase";

type Entries = [key: string, Reference][];

/** By the types of BibTeX and of CSL. */
const KINDS: [RegExp, Reference["kind"]][] = [
  [/^article/, "article"],
  [/^(book|manual|proceedings|collection|software)$/, "book"],
  [/^(in(book|collection|proceedings)|conference|chapter|paper-conference)$/, "chapter"],
  [/thesis$/, "paper"],
];
const GENRES: Record<string, string> = {
  phdthesis: "PhD thesis",
  mastersthesis: "Master’s thesis",
};
const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");

function kindOf(type: string): Reference["kind"] {
  return KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? "other";
}

export function readBibliography(file: string, text: string): Entries {
  try {
    if (/\.json$/i.test(file)) return readCsl(JSON.parse(text));
    if (!/\.ya?ml$/i.test(file)) return readBibtex(text);
    const yaml = readYaml(text);
    if (yaml.error) {
      const location = { start: { line: lineAt(text, yaml.error.span.start) } };
      throw Object.assign(new Error(yaml.error.message), { location });
    }
    return readCsl(isRecord(yaml.data) ? yaml.data.references : yaml.data);
  } catch (error) {
    const { message, location } = error as Error & { location?: { start: { line: number } } };
    const line = location?.start.line ?? 1;
    throw new UserError(`This bibliography cannot be read: ${message}`, { file, line });
  }
}

export function readCsl(items: unknown): Entries {
  const text = (value: unknown): string | undefined =>
    typeof value === "string" || typeof value === "number" ? String(value) : undefined;
  const people = (names: unknown): Person[] =>
    [names]
      .flat()
      .filter(isRecord)
      .map((name) => ({
        family: text(name.family ?? name.literal) ?? "",
        given: text(name.given),
        particle: text(name["non-dropping-particle"] ?? name["dropping-particle"]),
        suffix: text(name.suffix),
      }));
  const title = (value: unknown): string | undefined => {
    const parts = text(value)
      ?.replaceAll("'", "’")
      .split(/<span class="nocase">(.*?)<\/span>|<i>(.*?)<\/i>/);
    const runs = parts?.map((part = "", at): Run => ({
      text: part,
      isKept: at % 3 === 1,
      isItalic: at % 3 === 2,
    }));
    return runs && titleCase(runs, false);
  };
  return (Array.isArray(items) ? items : []).filter(isRecord).map((item) => {
    const [, year, month] =
      /(\d{4})(?:(?:"?,"?|-|,"month":)(\d\d?)\b)?/.exec(JSON.stringify(item.issued ?? "")) ?? [];
    const reference: Reference = {
      kind: kindOf(text(item.type) ?? (item["container-title"] ? "article" : "book")),
      authors: people(item.author),
      editors: people(item.editor),
      year,
      month: Number(month) || undefined,
      title: title(item.title),
      container: title(item["container-title"]),
      series: title(item["collection-title"]),
      genre: text(item.genre),
      edition: text(item.edition),
      volume: text(item.volume),
      issue: text(item.issue),
      pages: text(item.page),
      publisher: text(item.publisher),
      place: text(item["publisher-place"]),
      doi: text(item.DOI),
      url: text(item.URL),
    };
    return [String(item.id), reference];
  });
}

function readBibtex(text: string): Entries {
  const strings = new Map(MONTHS.map((name) => [name, name]));
  const evaluate = ({ datatype, value }: { datatype?: string; value?: unknown }): string => {
    if (Array.isArray(value)) return value.map(evaluate).join("");
    return datatype === "identifier"
      ? (strings.get(String(value).toLowerCase()) ?? "")
      : String(value ?? "");
  };
  return parseBibtex(text).flatMap((item): Entries => {
    if (item.itemtype === "string") strings.set(item.name?.toLowerCase() ?? "", evaluate(item));
    if (item.itemtype !== "entry") return [];
    const raw = new Map(item.fields?.map((field) => [field.name.toLowerCase(), evaluate(field)]));
    return [[item.key ?? "", readEntry(item.type?.toLowerCase() ?? "", raw)]];
  });
}

function readEntry(type: string, raw: Map<string, string>): Reference {
  const first = (names: string[]): string => names.map((name) => raw.get(name)).find(Boolean) ?? "";
  const field = (...names: string[]): string | undefined =>
    fromTex(first(names)).trim() || undefined;
  const title = (tex: string, lowers = true): string | undefined =>
    titleCase(runsOfTex(tex.trim()), lowers) || undefined;
  const people = (name: string): Person[] =>
    splitOutsideBraces(raw.get(name) ?? "", /\s+and\s+/).map(readName);
  const kind = kindOf(type);
  const month = field("month")?.toLowerCase() ?? field("date")?.split("-")[1] ?? "";
  const preprint = /arxiv/i.test(first(["archiveprefix", "eprinttype"])) && raw.get("eprint");
  const makers = ["school", "institution", "organization", "howpublished", "publisher"];
  return {
    kind,
    authors: people("author"),
    editors: people("editor"),
    year: /\d{4}(\/\d{4})?/.exec(field("year", "date") ?? "")?.[0],
    month: MONTHS.indexOf(month.slice(0, 3)) + 1 || Number(month) || undefined,
    title: title([raw.get("title"), raw.get("subtitle")].filter(Boolean).join(": ")),
    container:
      title(first(["journal", "journaltitle"]), false) ??
      (kind === "book" ? undefined : title(first(["booktitle"]))),
    series: title(first(["series"])),
    genre: GENRES[type] ?? (/report|thesis/.test(type) ? field("type") : undefined),
    edition: field("edition"),
    volume: field("volume"),
    issue: field("number", "issue"),
    pages: field("pages"),
    publisher: makers.flatMap((name) => field(name) ?? []).join("; "),
    place: field("address", "location"),
    doi: raw.get("doi")?.replaceAll("\\", ""),
    url:
      raw.get("url")?.replaceAll("\\", "") ??
      (preprint ? `https://arxiv.org/abs/${preprint}` : undefined),
  };
}

/** Braces keep capitals as they are, but for those that only hold an accent. */
function runsOfTex(tex: string, style: Omit<Run, "text"> = {}): Run[] {
  const group = /\\(emph|textit)\s*\{|\{\\(em|it)\b|(?<!\\[^a-zA-Z]|\\[urHvck])\{(?!\\)/.exec(tex);
  const start = group ? group.index + group[0].indexOf("{") : -1;
  const end = group ? endOfGroup(tex, start) : -1;
  if (!group || end < 0) return [{ ...style, text: fromTex(tex) }];
  const inner = group[1] || group[2] ? { isItalic: true } : { isKept: true };
  return [
    { ...style, text: fromTex(tex.slice(0, group.index)) },
    ...runsOfTex(tex.slice(start + 1, end - 1), { ...style, ...inner }),
    ...runsOfTex(tex.slice(end), style),
  ];
}

function splitOutsideBraces(text: string, separator: RegExp): string[] {
  const parts = [""];
  let depth = 0;
  for (const [index, piece] of text
    .trim()
    .split(new RegExp(`(${separator.source})`))
    .entries()) {
    if (index % 2 && depth === 0) parts.push("");
    else parts[parts.length - 1] += piece;
    depth += piece.split("{").length - piece.split("}").length;
  }
  return parts.filter(Boolean);
}

/** "van Rossum, Guido", "Guido van Rossum" or "{R Core Team}". */
function readName(name: string): Person {
  const [head = "", ...rest] = splitOutsideBraces(name, /,\s*/);
  const plain = (words: string[]): string => fromTex(words.join(" ")).trim();
  const words = splitOutsideBraces(head, /\s+/);
  const isParticle = (word: string, at: number): boolean =>
    at < words.length - 1 && /^\p{Ll}/u.test(word);
  const firstParticle = words.findIndex(isParticle);
  const start = rest.length > 0 ? 0 : firstParticle < 0 ? words.length - 1 : firstParticle;
  const end = firstParticle === start ? words.findLastIndex(isParticle) + 1 : start;
  const [suffix, given] = rest.length > 1 ? [rest[0], rest.slice(1)] : [undefined, rest];
  return {
    family: plain(words.slice(end)),
    given: plain(rest.length > 0 ? given : words.slice(0, start)).replace(/\.(?=\p{Lu})/gu, ". "),
    particle: plain(words.slice(start, end)),
    suffix: suffix && plain([suffix]),
  };
}

/** TeX's accents, each followed by its combining mark. */
const ACCENTS =
  "`\u0300'\u0301^\u0302~\u0303=\u0304u\u0306.\u0307\"\u0308r\u030aH\u030bv\u030cc\u0327k\u0328";
const LETTERS = new Map(
  "ss:ß o:ø O:Ø l:ł L:Ł ae:æ AE:Æ oe:œ aa:å AA:Å i:i j:j TeX:TeX LaTeX:LaTeX"
    .split(" ")
    .map((pair) => pair.split(":") as [string, string]),
);

function fromTex(tex: string): string {
  return tex
    .replace(/\\([a-zA-Z]+)\b ?/g, (whole, name: string) => LETTERS.get(name) ?? whole)
    .replace(
      /\\([`'^~=."]|[urHvck](?=[ {]))\s*\{?(\p{L})\}?/gu,
      (_, accent: string, letter: string) => letter + ACCENTS[ACCENTS.indexOf(accent) + 1],
    )
    .replace(/\\([&%$#_])|\\[a-zA-Z]+\s*|[{}]/g, "$1")
    .replaceAll("---", "—")
    .replaceAll("--", "–")
    .replaceAll("``", "“")
    .replaceAll("''", "”")
    .replaceAll("`", "‘")
    .replaceAll("'", "’")
    .replace(/[\s~]+/g, " ")
    .normalize();
}
