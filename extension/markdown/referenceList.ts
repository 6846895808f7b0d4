// Orders the works that were cited, and tells those apart that would be cited alike.
import {
  listedNames,
  peopleOf,
  renderReference,
  shortNames,
  type Person,
  type Reference,
} from "./references";

export interface Listed {
  /** As a citation gives them, in HTML. */
  names: string;
  year: string;
  html: string;
}

const initialsOf = ({ given = "" }: Person): string =>
  given.replace(/(\p{Lu})[\p{Ll}.]*/gu, "$1.").replace(/\.(?=\p{L})/gu, ". ");

/** In the order of the list. Works with the same authors and year become 2020a, 2020b. */
export function listReferences(entries: [string, Reference][]): Map<string, Listed> {
  const everyone = entries.flatMap(([, reference]) => peopleOf(reference).slice(0, 1));
  const givenName = (person?: Person): string | undefined => {
    const namesakes = everyone.filter(
      ({ family, given }) => family === person?.family && given !== person.given,
    );
    if (!person || namesakes.length === 0) return undefined;
    return namesakes.some((other) => initialsOf(other) === initialsOf(person))
      ? person.given?.replace(/\p{Lu}(?= |$)/gu, "$&.")
      : initialsOf(person);
  };
  const works = entries
    .map(([key, reference]) => {
      const people = peopleOf(reference).map(({ family, given = "" }) => `${family} ${given}`);
      const order = [
        people.join(" ") || reference.title,
        reference.year,
        reference.month ?? 0,
        reference.title,
      ];
      const names = shortNames(reference, givenName(peopleOf(reference)[0]));
      return { key, reference, names, order: order.join("\t").replace(/[.,]|<.*?>/g, "") };
    })
    .sort((left, right) => left.order.localeCompare(right.order, "en", { numeric: true }));
  return new Map(
    works.map((work, index) => {
      const { key, reference, names } = work;
      const twins = works.filter(
        (other) => other.names === names && other.reference.year === reference.year,
      );
      const letter = twins.length > 1 ? String.fromCharCode(97 + (twins.indexOf(work) % 26)) : "";
      const year = (reference.year ?? "n.d.") + letter;
      const above = works[index - 1]?.reference;
      const isRepeated = above !== undefined && listedNames(above) === listedNames(reference);
      return [key, { names, year, html: renderReference(reference, year, isRepeated) }];
    }),
  );
}
