// Authors as Quarto, distill and the journals' templates list them.
import { isRecord } from "../../server/document/yaml";

/** All of it is Markdown. */
export interface Author {
  name: string;
  affiliations: string[];
  email?: string;
  url?: string;
  orcid?: string;
}

export function textOf(value: unknown): string {
  const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
  return /^(null|~)$/.test(text) ? "" : text;
}

export function readAuthors(fields: Record<string, unknown>): Author[] {
  const shared = [fields.affiliations, fields.affiliation, fields.institute, fields.address]
    .flat()
    .filter(isRecord);
  const find = (id: unknown): unknown =>
    shared.find((each) => textOf(id) && textOf(each.id ?? each.code ?? each.num) === textOf(id));
  const placesOf = (value: unknown): string[] => {
    if (isRecord(value)) return [describePlace(find(value.ref) ?? value)];
    const known = textOf(value)
      .split(/\s*,\s*/)
      .map(find);
    return known.every(Boolean) ? known.map(describePlace) : [textOf(value)];
  };
  return [fields.author ?? fields.authors]
    .flat()
    .map((author): Author => {
      if (!isRecord(author)) return { name: textOf(author), affiliations: [] };
      const places = [author.affiliations ?? author.affiliation ?? author.institute].flat();
      return {
        name: nameOf(author.name ?? author),
        affiliations: places.flatMap(placesOf).filter(Boolean),
        email: textOf(author.email),
        url: textOf(author.url),
        orcid: textOf(author.orcid ?? author.orcid_id),
      };
    })
    .filter(({ name }) => name);
}

function nameOf(name: unknown): string {
  if (!isRecord(name)) return textOf(name);
  const { given, family, first_name, last_name, firstname, surname } = name;
  const particles = [name["dropping-particle"], name["non-dropping-particle"]];
  const parts = [given ?? first_name ?? firstname, ...particles, family ?? last_name ?? surname];
  return textOf(name.literal) || parts.map(textOf).filter(Boolean).join(" ");
}

function describePlace(place: unknown): string {
  if (!isRecord(place)) return "";
  const name = place.name ?? place.institution ?? place.organization ?? place.address;
  return [place.department, name].map(textOf).filter(Boolean).join(", ");
}
