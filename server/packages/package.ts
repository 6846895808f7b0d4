import fs from "node:fs";
import { assetPath } from "../base/assets";
import {
  type PackageIndex,
  type PackageSymbol,
  type PageSummary,
  type S3Method,
  shippedPackages,
} from "../document/protocol";

/** An index, arranged for looking things up. */
export class Package {
  readonly name: string;
  readonly attaches: string[];
  readonly symbols: Map<string, PackageSymbol>;
  /** Those that can be typed as a word, in order, each with its name in lower case. */
  readonly words: { symbol: PackageSymbol; lower: string }[];
  private readonly pages: Map<string, PageSummary>;
  private readonly methods = new Map<string, S3Method[]>();

  constructor({ name, attaches, symbols, pages, methods }: PackageIndex) {
    this.name = name;
    this.attaches = attaches;
    this.symbols = new Map(symbols.map((symbol) => [symbol.name, symbol]));
    this.words = [...this.symbols.values()]
      .filter((symbol) => /^[\p{L}.]/u.test(symbol.name) && !symbol.name.endsWith("<-"))
      .map((symbol) => ({ symbol, lower: symbol.name.toLowerCase() }))
      .sort((left, right) => +(left.lower > right.lower) - +(left.lower < right.lower));
    this.pages = new Map(pages.map((page) => [page.name, page]));
    for (const method of methods) {
      this.methods.set(method.generic, [...this.methodsOf(method.generic), method]);
    }
  }

  pageOf({ page }: { page?: string }): PageSummary | undefined {
    return page === undefined ? undefined : this.pages.get(page);
  }

  methodsOf(generic: string): S3Method[] {
    return this.methods.get(generic) ?? [];
  }
}

const shipped = new Map<string, Package>();

/** Stands in until the user's own R has been read, and where there is none. */
export function shippedPackage(name: string): Package | undefined {
  if (!shipped.has(name) && shippedPackages.includes(name)) {
    const text = fs.readFileSync(assetPath("packages", `${name}.json`), "utf8");
    shipped.set(name, new Package(JSON.parse(text) as PackageIndex));
  }
  return shipped.get(name);
}
