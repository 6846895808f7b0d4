import path from "node:path";
import { type PackageHost, shippedPackages, type SymbolParams } from "../document/protocol";
import { Package, shippedPackage } from "./package";

/** How long a list of installed packages is taken on trust. */
const FRESH_MS = 5000;

interface Listing {
  /** By name. Absent until the host first answers. */
  stamps?: Map<string, string>;
  isComplete: boolean;
  askedAt: number;
}

interface Listener {
  /** The installed packages differ from what was known. */
  changed(): void;
  failed(message: string): void;
}

/** What the host has told of packages. A question is answered at once, and starts what it lacked. */
export class PackageStore {
  /** Without one, only the shipped packages are known. */
  host: PackageHost | undefined;
  private readonly listings = new Map<string, Listing>();
  /** By stamp. Undefined while a package is being read, and where that failed. */
  private readonly packages = new Map<string, Package | undefined>();
  private readonly awaited = new Set<Promise<void>>();
  private lastFailure = "";

  constructor(private readonly listener: Listener) {}

  /** Settles with the next answer that may bring new names. Undefined if none is on its way. */
  get nextAnswer(): Promise<void> | undefined {
    return this.awaited.size > 0 ? Promise.race(this.awaited) : undefined;
  }

  get(file: string, name: string): Package | undefined {
    const stamp = this.listing(file).stamps?.get(name);
    if (stamp && this.host && !this.packages.has(stamp)) {
      this.packages.set(stamp, undefined);
      const reading = this.host.index({ file, package: name }).then((index) => {
        if (index) this.packages.set(stamp, new Package(index));
      });
      this.follow(reading, `the package ${name}`, !shippedPackages.includes(name));
    }
    return (stamp ? this.packages.get(stamp) : undefined) ?? shippedPackage(name);
  }

  names(file: string): string[] {
    return [...new Set([...shippedPackages, ...(this.listing(file).stamps?.keys() ?? [])])];
  }

  isMissing(file: string, name: string): boolean {
    const { stamps, isComplete } = this.listing(file);
    return isComplete && !stamps?.has(name);
  }

  async source(params: SymbolParams): Promise<string | undefined> {
    const uri = await this.host?.source(params).catch((error: Error) => {
      this.listener.failed(`Cannot read the source of ${params.name}: ${error.message}`);
    });
    return uri ?? undefined;
  }

  /** Has every library looked at again. */
  refresh(): void {
    for (const listing of this.listings.values()) listing.askedAt = -Infinity;
    this.listener.changed();
  }

  private listing(file: string): Listing {
    const folder = path.dirname(file);
    const listing = this.listings.get(folder) ?? { isComplete: false, askedAt: -Infinity };
    this.listings.set(folder, listing);
    if (!this.host || Date.now() - listing.askedAt < FRESH_MS) return listing;
    listing.askedAt = Infinity;
    const asking = this.host
      .installed({ file })
      .then(({ packages, isComplete }) => {
        const isSame =
          isComplete === listing.isComplete &&
          packages.length === listing.stamps?.size &&
          packages.every(({ name, stamp }) => listing.stamps?.get(name) === stamp);
        listing.stamps = new Map(packages.map(({ name, stamp }) => [name, stamp]));
        listing.isComplete = isComplete;
        if (!isSame) this.listener.changed();
      })
      .finally(() => {
        listing.stamps ??= new Map();
        listing.askedAt = Math.min(listing.askedAt, Date.now());
      });
    this.follow(asking, "R's libraries", !listing.stamps);
    return listing;
  }

  private follow(work: Promise<void>, what: string, isAwaited: boolean): void {
    const followed = work
      .catch(({ message }: Error) => {
        const failure = `Cannot read ${what}: ${message}`;
        if (failure !== this.lastFailure) this.listener.failed(failure);
        this.lastFailure = failure;
      })
      .finally(() => this.awaited.delete(followed));
    if (isAwaited) this.awaited.add(followed);
  }
}
