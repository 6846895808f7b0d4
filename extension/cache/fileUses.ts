// Turns the paths that a step touched into its inputs and outputs.
import path from "node:path";
import { existingRealPath, isInside, kindOf, namesIn, statOf } from "../../server/base/paths";
import { ABSENT } from "../system/digest";
import { filesNamedIn, isCompanion, stemOf } from "./companions";
import { digestListing, type DiskInputs } from "./diskInputs";
import type { Hazard } from "./hazards";
import { keyOf, keysOf, listingKey, type ByKey, type Key, type PathKind } from "./keys";
import type { FileUse, HandedFolder, Observation, TouchedFile } from "./observation";
import { looksLikePath } from "./valueContents";
import type { Store } from "./store";

/** What R reads of a package to load it; the package's own hash covers these. */
const PACKAGE_INTERNALS = /^(Meta|R|libs|data|help|html|DESCRIPTION|NAMESPACE|$)([/\\]|$)/;

/** Compiled code may have opened a path with one of these uses. */
const UNSEEN: FileUse[] = ["named", "spelled", "handed", "offered"];

/** Past this many stems in one folder, its whole listing stands for theirs. */
const MOST_STEMS = 20;

export interface FileContext {
  disk: DiskInputs;
  store: Store;
  /** The folders of the loaded packages. */
  packageFolders: string[];
  libraries: string[];
  usesPackages: boolean;
  /** Strings in its code and values, which compiled code may have taken for paths. */
  strings: string[];
  /** Strings of its code from which it may have pasted a path together. */
  fragments: string[];
  /** The strings of its code, and the paths in its values. */
  spelled: string[];
  directory: string;
  startedAt: number;
}

export class FileUses {
  readonly reads: ByKey<string> = {};
  /** Key of `reads` -> the package that made it while it loaded. */
  readonly loaders = new Map<Key, string | null | undefined>();
  readonly outputs: Record<string, string> = {};
  readonly hazards: Hazard[] = [];
  /** It named a file of the project by an absolute path. */
  needsRoot = false;
  private readonly seen = new Set<string>();
  /** Folder -> the stems of the files in it whose companions count. */
  private readonly stems = new Map<string, Set<string>>();

  private constructor(private readonly context: FileContext) {}

  static async of(observation: Observation, context: FileContext): Promise<FileUses> {
    const { files, listings, folders } = observation;
    const uses = new FileUses(context);
    const touched = mergeSpellings(files).filter(({ path: file }) => !uses.isPackageInternal(file));
    for (const { path: file } of touched) uses.seen.add(file);
    for (const file of touched) await uses.addTouched(file);
    for (const folder of folders) await uses.addFolder(folder);
    await uses.addCompanions();
    for (const listing of listings) {
      const folder = path.resolve(listing.path);
      if (uses.isPackageInternal(folder)) continue;
      uses.needsRoot ||= listing.isAbsolute && uses.isOwn(folder);
      uses.reads[listingKey(context.disk.nameOf(folder), listing)] ??= digestListing(
        listing.names,
        listing,
      );
    }
    if (!context.usesPackages) return uses;
    for (const text of [...context.strings, ...uses.guessPasted()]) await uses.addSpelled(text);
    return uses;
  }

  /** renv's library is in the project, and R always gives it a whole path. */
  private isOwn(file: string): boolean {
    const { disk, libraries } = this.context;
    return disk.holds(file) && !libraries.some((library) => isInside(library, file));
  }

  private isPackageInternal(file: string): boolean {
    return this.context.packageFolders.some(
      (folder) => file.startsWith(folder) && PACKAGE_INTERNALS.test(path.relative(folder, file)),
    );
  }

  private async addTouched(file: TouchedFile): Promise<void> {
    const { disk } = this.context;
    const name = disk.nameOf(file.path);
    const has = (...uses: FileUse[]): boolean => uses.some((use) => file.uses.includes(use));
    const { before, after } = file;
    const isRemoved = has("remove") && before !== "missing";
    const isWritten = file.isChanged || before !== after.kind || has("write") || isRemoved;
    const isGuess = !isWritten && file.uses.every((use) => use === "spelled" || use === "offered");
    if (isGuess && has("offered") && !this.isSpelledStem(file.path)) {
      // No `kind`, which a page would list as a file that the notebook looked for.
      if (looksLikePath(path.basename(file.path))) await this.addAnswer("access", name);
      return;
    }
    if (isGuess && !has("offered") && (after.kind !== "file" || !this.context.usesPackages)) return;
    this.needsRoot ||= file.isAbsolute && this.isOwn(file.path);
    if (isWritten) return this.addWritten(file, name, has);

    const known = keysOf(this.reads).length;
    if (after.kind === "file" && has("read", "append", "size", ...UNSEEN))
      await this.addContent(file.path, after);
    else if (after.kind === "directory" && has("named") && this.isDataFolder(file))
      await this.addAnswer("tree", name);
    else if (!file.uses.every((use) => use === "real" || use === "link"))
      this.reads[keyOf("kind", name)] = before;
    for (const kind of ["time", "access", "link", "real"] as const)
      if (has(kind)) await this.addAnswer(kind, name);
    if (file.isLoading)
      for (const key of keysOf(this.reads).slice(known)) this.loaders.set(key, file.loader);
    else if (after.kind === "file" ? has(...UNSEEN) : has("handed", "offered"))
      this.addStem(file.path);
    if (after.kind === "file" && has("handed")) await this.addNamedIn(file.path);
  }

  private async addNamedIn(file: string): Promise<void> {
    for (const named of filesNamedIn(file)) {
      if (this.seen.has(named)) continue;
      this.seen.add(named);
      await this.addContent(named);
      await this.addNamedIn(named);
    }
  }

  private async addAnswer(kind: PathKind, name: string): Promise<void> {
    this.reads[keyOf(kind, name)] = (await this.context.disk.valueOf({ kind, name })) as string;
  }

  /** Whether the code spells a stem that some files have, as in `read.plink("data/genotypes")`. */
  private isSpelledStem(file: string): boolean {
    const name = path.basename(file);
    return (
      this.isSpelled(name) && namesIn(path.dirname(file)).some((other) => isCompanion(other, name))
    );
  }

  private isSpelled(name: string): boolean {
    return this.context.spelled.some((text) => path.basename(text) === name);
  }

  private async addFolder(handed: HandedFolder): Promise<void> {
    const { disk, packageFolders } = this.context;
    const folder = resolvePath(handed.path);
    if (packageFolders.some((installed) => isInside(installed, folder))) return;
    if (!handed.isCertain && !this.isSpelled(path.basename(folder))) return;
    const name = disk.nameOf(folder);
    this.needsRoot ||= handed.isAbsolute && this.isOwn(folder);
    // A repository changes with every publish, and its files are not the project's inputs.
    if (handed.isWide || path.basename(folder) === ".git") {
      this.hazards.push({ kind: "wide-folder", subject: name === "." ? "the project" : name });
      return;
    }
    const changed = handed.changed.map((file) => disk.nameOf(resolvePath(file)));
    const unseen = changed.filter((file) => !(file in this.outputs));
    if (unseen.length === 0) return this.addAnswer("tree", name);
    this.hazards.push({ kind: "writes-folder", subject: name });
    // Their content is not stored, since a step with a hazard is never restored.
    for (const file of unseen)
      this.outputs[file] = (await disk.valueOf({ kind: "file", name: file })) as string;
  }

  private async addWritten(
    file: TouchedFile,
    name: string,
    has: (...uses: FileUse[]) => boolean,
  ): Promise<void> {
    const { before, after, inWriter } = file;
    const mayHaveRead =
      has("read", "append", "time") || (has(...UNSEEN) && !inWriter && !has("write"));
    if (before === "file" && (mayHaveRead || (has("named", "handed") && !inWriter))) {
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
    const { disk, startedAt } = this.context;
    const name = disk.nameOf(file);
    if (/^(\/dev\/null|nul:?)$/i.test(file)) return;
    const hash = await (disk.valueOf({ kind: "file", name }) as Promise<string>);
    const isSteady = state ? isStill(file, state) : (statOf(file)?.ctimeMs ?? 0) < startedAt;
    if (hash === "unreadable") this.hazards.push({ kind: "special-file", subject: name });
    else if (!isSteady) this.hazards.push({ kind: "unsteady-file", subject: name });
    this.reads[keyOf("file", name)] = hash;
  }

  private addStem(file: string): void {
    const folder = path.dirname(file);
    this.stems.set(folder, (this.stems.get(folder) ?? new Set<string>()).add(stemOf(file)));
  }

  /** The listing stands for the companions that are missing. */
  private async addCompanions(): Promise<void> {
    for (const [folder, stems] of this.stems) {
      const names = namesIn(folder);
      for (const stem of stems.size > MOST_STEMS ? [undefined] : stems) {
        const rule = { hidden: false, recursive: false, stem };
        const key = listingKey(this.context.disk.nameOf(folder), rule);
        this.reads[key] ??= digestListing(
          names.filter((name) => !name.startsWith(".")),
          rule,
        );
      }
      for (const name of names) {
        const file = path.join(folder, name);
        if (this.seen.has(file) || ![...stems].some((stem) => isCompanion(name, stem))) continue;
        if (kindOf(file) === "file") await this.addContent(file);
      }
    }
  }

  /** A folder that a package was given, and within which nothing was seen. */
  private isDataFolder({ path: folder, isLoading }: TouchedFile): boolean {
    const { disk, directory } = this.context;
    if (isLoading || !disk.holds(folder) || isInside(folder, directory)) return false;
    if (folder === disk.root || path.basename(folder).startsWith(".")) return false;
    return ![...this.seen].some((other) => other !== folder && isInside(folder, other));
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
    // Windows would ask the network for an XPath such as "//div/a". A share that was opened was seen.
    if (process.platform === "win32" && /^[\\/]{2}/.test(text)) return;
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
      earlier.isAbsolute &&= file.isAbsolute;
      earlier.inWriter ??= file.inWriter;
    }
  }
  return [...merged.values()];
}

/** After a link, `..` leads to the parent of the link's target. */
export function resolvePath(file: string): string {
  const [, upTo, rest] = /^(.*[/\\]\.\.)([/\\].*|)$/.exec(file) ?? [];
  const real = upTo && existingRealPath(upTo);
  return real ? path.join(real, rest ?? "") : path.resolve(file);
}
