// Turns the paths that a step touched into its inputs and outputs.
import fs from "node:fs";
import path from "node:path";
import { ABSENT } from "./digest";
import { kindOf, statOf } from "./fileHashes";
import type { Hazard } from "./hazards";
import { keyOf, keysOf, listingKey, type ByKey, type Key } from "./keys";
import type { FileUse, Observation, TouchedFile } from "./observation";
import { digestListing, isWithin, type Outside } from "./outside";
import type { Store } from "./store";
import { namesIn } from "./storeFiles";

/** What R reads of a package to load it; the package's own hash covers these. */
const PACKAGE_INTERNALS = /^(Meta|R|libs|data|help|html|DESCRIPTION|NAMESPACE|$)([/\\]|$)/;

export interface FileContext {
  outside: Outside;
  store: Store;
  /** The folders of the loaded packages. */
  packageFolders: string[];
  usesPackages: boolean;
  /** Strings in its code and values, which compiled code may have taken for paths. */
  strings: string[];
  /** Strings of its code from which it may have pasted a path together. */
  fragments: string[];
  directory: string;
  startedAt: number;
}

export class FileUses {
  readonly reads: ByKey<string> = {};
  /** The keys of `reads` that a package made while it loaded. */
  readonly whileLoading: Key[] = [];
  readonly outputs: Record<string, string> = {};
  readonly hazards: Hazard[] = [];
  /** It named a file of the project by an absolute path. */
  needsRoot = false;
  private readonly seen = new Set<string>();

  private constructor(private readonly context: FileContext) {}

  static async of({ files, listings }: Observation, context: FileContext): Promise<FileUses> {
    const uses = new FileUses(context);
    const touched = mergeSpellings(files).filter(({ path: file }) => !uses.isPackageInternal(file));
    for (const { path: file } of touched) uses.seen.add(file);
    for (const file of touched) await uses.addTouched(file);
    for (const listing of listings) {
      const folder = path.resolve(listing.path);
      if (uses.isPackageInternal(folder)) continue;
      uses.needsRoot ||= listing.isAbsolute && context.outside.holds(folder);
      uses.reads[listingKey(context.outside.nameOf(folder), listing)] ??= digestListing(
        listing.names,
        listing,
      );
    }
    if (!context.usesPackages) return uses;
    for (const text of [...context.strings, ...uses.guessPasted()]) await uses.addSpelled(text);
    return uses;
  }

  private isPackageInternal(file: string): boolean {
    return this.context.packageFolders.some(
      (folder) => file.startsWith(folder) && PACKAGE_INTERNALS.test(path.relative(folder, file)),
    );
  }

  private async addTouched(file: TouchedFile): Promise<void> {
    const { outside } = this.context;
    const name = outside.nameOf(file.path);
    const has = (...uses: FileUse[]): boolean => uses.some((use) => file.uses.includes(use));
    const { before, after } = file;
    const isRemoved = has("remove") && before !== "missing";
    const isWritten = file.isChanged || before !== after.kind || has("write") || isRemoved;
    const isOnlySpelled = file.uses.every((use) => use === "spelled");
    if (isOnlySpelled && !isWritten && (after.kind !== "file" || !this.context.usesPackages))
      return;
    this.needsRoot ||= file.isAbsolute && outside.holds(file.path);
    const known = keysOf(this.reads).length;

    if (isWritten) await this.addWritten(file, name, has);
    else if (after.kind === "file" && has("read", "append", "named", "spelled")) {
      await this.addContent(file.path, after);
      if (has("named", "spelled")) await this.addCompanions(file.path);
    } else if (after.kind === "directory" && has("named") && this.isDataFolder(file)) {
      this.reads[keyOf("tree", name)] = await (outside.valueOf({
        kind: "tree",
        name,
      }) as Promise<string>);
    } else this.reads[keyOf("kind", name)] = before;
    if (has("time") && !isWritten)
      this.reads[keyOf("time", name)] = outside.valueOf({ kind: "time", name }) as string;
    if (file.isLoading) this.whileLoading.push(...keysOf(this.reads).slice(known));
  }

  private async addWritten(
    file: TouchedFile,
    name: string,
    has: (...uses: FileUse[]) => boolean,
  ): Promise<void> {
    const { before, after, inWriter } = file;
    const mayHaveRead =
      has("read", "append", "time") || (has("named", "spelled") && !inWriter && !has("write"));
    if (before === "file" && (mayHaveRead || (has("named") && !inWriter))) {
      this.hazards.push({ kind: "rewrites", subject: name });
    } else if (before !== "missing" && after.kind !== before) {
      this.hazards.push({ kind: "removes", subject: name });
    } else if (before === "directory" && has("remove")) {
      this.hazards.push({ kind: "replaces-folder", subject: name });
    }
    const isBlind = !has("probe") && (inWriter || (has("write") && !mayHaveRead));
    // Removing a file before writing it comes to the same, whether or not it was there.
    if (!isBlind || after.kind === "missing") this.reads[keyOf("kind", name)] = before;
    if (after.kind !== "file") {
      this.outputs[name] = after.kind === "directory" ? "directory" : ABSENT;
    } else if (statOf(file.path)?.isFile()) {
      const blob = await this.context.store.addFile(file.path);
      if (blob && isStill(file.path, after)) this.outputs[name] = blob;
      else this.hazards.push({ kind: "unstored-file", subject: name });
    }
  }

  private async addContent(file: string, state?: TouchedFile["after"]): Promise<void> {
    const { outside, startedAt } = this.context;
    const name = outside.nameOf(file);
    if (/^(\/dev\/null|nul:?)$/i.test(file)) return;
    const hash = await (outside.valueOf({ kind: "file", name }) as Promise<string>);
    const isSteady = state ? isStill(file, state) : (statOf(file)?.ctimeMs ?? 0) < startedAt;
    if (hash === "unreadable") this.hazards.push({ kind: "special-file", subject: name });
    else if (!isSteady) this.hazards.push({ kind: "unsteady-file", subject: name });
    this.reads[keyOf("file", name)] = hash;
  }

  /** Some formats are several files with one stem: a shapefile, or a file and its index. */
  private async addCompanions(file: string): Promise<void> {
    const { dir, name, ext } = path.parse(file);
    for (const other of ext ? namesIn(dir) : []) {
      const companion = path.join(dir, other);
      const isRelated = other.startsWith(`${name}.`) && !/\.([rq]?md|html|r)$/i.test(other);
      if (isRelated && !this.seen.has(companion) && kindOf(companion) === "file") {
        await this.addContent(companion);
      }
    }
  }

  /** A folder that a package was given, and within which nothing was seen. */
  private isDataFolder({ path: folder, isLoading }: TouchedFile): boolean {
    const { outside, directory } = this.context;
    if (isLoading || !outside.holds(folder) || isWithin(folder, directory)) return false;
    if (folder === outside.root || path.basename(folder).startsWith(".")) return false;
    return ![...this.seen].some((other) => other !== folder && isWithin(folder, other));
  }

  /** Files whose name starts with one of the fragments and ends with another's extension. */
  private guessPasted(): string[] {
    const { fragments, directory } = this.context;
    const extensions = fragments.flatMap((text) => /\.\w{1,10}$/.exec(text)?.[0] ?? []);
    const starts = fragments.map((text) => text.replace(/[%{].*/s, ""));
    return (extensions.length > 0 ? starts : []).flatMap((start) => {
      const full = path.resolve(directory, `${start}_`).slice(0, -1);
      const wasSeen = [...this.seen].some((file) => file.startsWith(full));
      if (start.length < 2 || wasSeen || /\.\w+$/.test(start)) return [];
      const folder = path.dirname(`${full}_`);
      return namesIn(folder)
        .map((name) => path.join(folder, name))
        .filter((file) => file.startsWith(full) && extensions.some((end) => file.endsWith(end)))
        .map((file) => path.relative(directory, file));
    });
  }

  private async addSpelled(text: string): Promise<void> {
    const file = path.resolve(this.context.directory, text);
    if (this.seen.has(file) || this.isPackageInternal(file) || !statOf(file)?.isFile()) return;
    this.seen.add(file);
    this.needsRoot ||= path.isAbsolute(text);
    await this.addContent(file);
  }
}

/** Whether the file is as R left it. R's times are coarser on some systems. */
function isStill(file: string, { size, mtime }: TouchedFile["after"]): boolean {
  const stats = statOf(file);
  const slack = Number.isInteger(mtime) ? 1000 : 2;
  return stats?.size === size && Math.abs(stats.mtimeMs - (mtime ?? 0) * 1000) <= slack;
}

/** R reports `./a.csv` and `a.csv` apart, in the order of their first use. */
function mergeSpellings(files: TouchedFile[]): TouchedFile[] {
  const merged = new Map<string, TouchedFile>();
  for (const file of files) {
    const full = resolvePath(file.path);
    const earlier = merged.get(full);
    if (!earlier) merged.set(full, { ...file, path: full, uses: [...file.uses] });
    else {
      if (!earlier.uses.includes("write")) earlier.uses.push(...file.uses);
      earlier.isAbsolute ||= file.isAbsolute;
      earlier.inWriter ??= file.inWriter;
    }
  }
  return [...merged.values()];
}

/** After a link, `..` leads to the parent of the link's target. */
function resolvePath(file: string): string {
  const [, upTo, rest] = /^(.*[/\\]\.\.)([/\\].*|)$/.exec(file) ?? [];
  try {
    return upTo ? path.join(fs.realpathSync.native(upTo), rest ?? "") : path.resolve(file);
  } catch {
    return path.resolve(file);
  }
}
