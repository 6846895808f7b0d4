import type { Vocabulary } from "./observation";

/** Package -> what the code that one process has read of it mentions. */
export class Vocabularies {
  private readonly known = new Map<string, Omit<Vocabulary, "name">>();

  add(news: Vocabulary[]): void {
    for (const { name, links, classes, listsOptions, hasStirred } of news) {
      const earlier = this.of(name);
      this.known.set(name, {
        links: [...new Set([...earlier.links, ...links])],
        classes: [...new Set([...earlier.classes, ...classes])],
        listsOptions: earlier.listsOptions || listsOptions,
        hasStirred: earlier.hasStirred || hasStirred,
      });
    }
  }

  of(name: string): Omit<Vocabulary, "name"> {
    return this.known.get(name) ?? { links: [], classes: [] };
  }
}
