import { defaultPackages, type PackageSymbol, type S3Method } from "../document/protocol";
import type { Package } from "./package";
import type { PackageStore } from "./store";

export interface Found {
  owner: Package;
  symbol: PackageSymbol;
}

/** What `library()` calls add to R's own packages, nearest first. Starts to read any that is not known. */
export function attach(store: PackageStore, file: string, names: string[]): Package[] {
  const seen = new Set(defaultPackages);
  const add = (name: string): Package[] => {
    const found = seen.has(name) ? undefined : store.get(file, name);
    seen.add(name);
    return found ? [...found.attaches.flatMap(add), found] : [];
  };
  return names.flatMap(add).reverse();
}

/** The packages that code can see at one place, as R would search them. */
export class SearchPath {
  /** Nearest first. */
  readonly packages: Package[];

  /** `attached` is in the order of the `library()` calls. */
  constructor(
    private readonly store: PackageStore,
    private readonly file: string,
    attached: string[],
  ) {
    const own = defaultPackages.flatMap((name) => this.package(name) ?? []);
    this.packages = [...attach(store, file, attached), ...own];
  }

  package(name: string): Package | undefined {
    return this.store.get(this.file, name);
  }

  /** A call passes by what is not a function. A re-export leads to the package that defines it. */
  find(name: string, qualifier: string | undefined, isCall: boolean): Found | undefined {
    for (const owner of qualifier ? [this.package(qualifier)] : this.packages) {
      const symbol = owner?.symbols.get(name);
      if (!owner || !symbol) continue;
      const found = this.origin({ owner, symbol }, new Set());
      // The package that defines it is on its way, and has the better answer.
      if (found.symbol.from && this.store.nextAnswer) return undefined;
      const isData = found.symbol.kind === "data" || found.symbol.kind === "dataFile";
      if (!(isCall && isData)) return found;
    }
    return undefined;
  }

  /** The usual ones first. */
  methodsOf({ owner, symbol }: Found): { owner: Package; method: S3Method }[] {
    const rank = ({ class: name }: S3Method): number => ["data.frame", "default"].indexOf(name);
    // Functions of one name in two packages, such as filter(), do not share their methods.
    const shares = (other: Package): boolean => {
      const own = other.symbols.get(symbol.name);
      return other === owner || !own || !!own.from;
    };
    return [...new Set([owner, ...this.packages])]
      .filter(shares)
      .flatMap((one) => one.methodsOf(symbol.name).map((method) => ({ owner: one, method })))
      .sort((left, right) => rank(right.method) - rank(left.method));
  }

  private origin(found: Found, seen: Set<string>): Found {
    for (const name of found.symbol.from ?? []) {
      const owner = seen.has(name) ? undefined : this.package(name);
      const symbol = owner?.symbols.get(found.symbol.name);
      if (owner && symbol) return this.origin({ owner, symbol }, seen.add(name));
    }
    return found;
  }
}
