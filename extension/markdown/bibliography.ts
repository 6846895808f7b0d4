// Reads BibTeX, and CSL data as JSON or YAML.
import { parse as parseBibtex } from "bibtex-parse";
import { UserError } from "../../server/base/errors";
import { lineAt } from "../../server/document/lines";
import { isRecord, readYaml } from "../../server/document/yaml";
import type { Person, Reference } from "./references";

type Entries = [key: string, Reference][];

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
  return (Array.isArray(items) ? items : []).filter(isRecord).map((item) => [
    String(item.id),
    {
      authors: [item.author ?? item.editor]
        .flat()
        .filter(isRecord)
        .map((name) => ({
          family: text(name.family ?? name.literal) ?? "",
          given: text(name.given),
        })),
      year: /\d{4}/.exec(JSON.stringify(item.issued ?? ""))?.[0],
      title: text(item.title),
      container: text(item["container-title"]),
      volume: text(item.volume),
      issue: text(item.issue),
      pages: text(item.page)?.replace(/-+/, "–"),
      publisher: text(item.publisher),
      doi: text(item.DOI),
      url: text(item.URL),
    },
  ]);
}

function readBibtex(text: string): Entries {
  const strings = new Map<string, string>();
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
    const field = (...names: string[]): string | undefined =>
      fromTex(names.map((name) => raw.get(name)).find(Boolean) ?? "") || undefined;
    const reference = {
      authors: splitOutsideBraces(raw.get("author") ?? raw.get("editor") ?? "", /\s+and\s+/).map(
        readName,
      ),
      year: /\d{4}/.exec(field("year", "date") ?? "")?.[0],
      title: field("title"),
      container: field("journal", "journaltitle", "booktitle"),
      volume: field("volume"),
      issue: field("number", "issue"),
      pages: field("pages")?.replace("-", "–"),
      publisher: field("publisher", "organization", "institution", "school"),
      doi: raw.get("doi")?.replaceAll("\\", ""),
      url: raw.get("url")?.replaceAll("\\", ""),
    };
    return [[item.key ?? "", reference]];
  });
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
  const [family = "", ...rest] = splitOutsideBraces(name, /,\s*/);
  if (rest.length > 0) return { family: fromTex(family), given: fromTex(rest.at(-1) ?? "") };
  const words = splitOutsideBraces(name, /\s+/).map(fromTex);
  const particle = words.findIndex((word) => /^\p{Ll}/u.test(word));
  const start = particle < 0 ? words.length - 1 : particle;
  return { family: words.slice(start).join(" "), given: words.slice(0, start).join(" ") };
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
    .replace(/[\s~]+/g, " ")
    .trim()
    .normalize();
}
