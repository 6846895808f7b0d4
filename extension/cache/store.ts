import fs from "node:fs";
import path from "node:path";
import { namesIn, statOf } from "../../server/base/paths";
import { draftIn, writeAtomically } from "../system/atomicWrite";
import { digest, digestBytes, isDigest, uniqueDigest } from "../system/digest";
import { FileHashes, type KnownHashes } from "../system/fileHashes";
import { createScratchFolder, type ScratchFolder } from "../system/supervision";
import { relocate } from "./origin";
import { pruneWhenDue } from "./prune";
import { blobsOf, type StepRecord } from "./record";
import { upgradeRecord } from "./released";
import { sharedRoot, SharedStore } from "./sharedStore";
import {
  hasLinks,
  isLink,
  isRealFolder,
  putInPlace,
  readChecked,
  storeFolder,
  writeChecked,
} from "./storeFiles";
import { keyTrouble } from "./storeKey";

export interface StoredRecord extends StepRecord {
  /** Path -> the permissions of the file that it wrote. */
  modes?: Record<string, number>;
}

/** Enough for the branches and parameter sets that one chunk is run under. */
const RECORDS_PER_STEP = 200;

/** Of the store's limit. */
const LARGEST_FILE_SHARE = 0.1;

const names = new WeakMap<StepRecord, string>();

/** Label -> where the record that the chunk last used is. */
type LastRuns = Record<string, [key: string, name: string]>;

/**
 * A project's cache. Reading it writes nothing. A write that fails costs only the entry, and
 * several processes may use it at once, since every file appears by a rename.
 */
export class Store {
  readonly hashes: FileHashes;
  /** Set by the first write that failed. */
  trouble?: string;
  private readonly shared?: SharedStore;
  /** The blobs that are sound only in the shared store. */
  private readonly borrowed = new Set<string>();
  private readonly folder: string;
  private readonly isUsable: boolean;
  /** Holds this process's entries where the project's folder cannot. */
  private scratch?: ScratchFolder;
  private readonly parsed = new Map<string, { signature: string; record?: StepRecord }>();
  private readonly unwritten = new Map<string, Map<string, StepRecord>>();
  private readonly due: StepRecord[] = [];
  private hasGrown = false;
  private preparedAt = -Infinity;
  /** Not shared with any other process, since R merely numbers the files that it saves. */
  private readonly ownDrafts: string;

  constructor(
    readonly root: string,
    private readonly limit: number,
  ) {
    this.folder = storeFolder(root);
    this.ownDrafts = path.join(this.folder, "drafts", uniqueDigest());
    const shared = sharedRoot(root);
    this.shared = shared ? new SharedStore(shared) : undefined;
    this.isUsable = !hasLinks(root);
    this.hashes = new FileHashes(readChecked<KnownHashes>(path.join(this.folder, "hashes")));
  }

  /** Where it keeps files outside the project. */
  get outerFolders(): string[] {
    return [this.scratch?.path, this.shared?.root].flatMap((folder) => folder ?? []);
  }

  /** The project's own first, and of those the most recently used. */
  recordsOf(key: string): StepRecord[] {
    const stored = [this.folder, this.shared?.folder]
      .flatMap((folder) => this.recordFiles(key, folder))
      .flatMap(({ file, stats }) => this.readRecord(key, file, stats) ?? []);
    return [...(this.unwritten.get(key)?.values() ?? []), ...stored];
  }

  /** Call it straight after the run, while the files that it wrote are as it left them. */
  addRecord(record: StoredRecord): void {
    const { key } = record;
    for (const name of Object.keys(record.files)) {
      const stats = statOf(path.resolve(this.root, name));
      if (stats?.isFile()) (record.modes ??= {})[name] ??= stats.mode & 0o777;
    }
    this.trouble ??= keyTrouble();
    const unwritten = this.unwritten.get(key) ?? new Map<string, StepRecord>();
    this.unwritten.set(key, unwritten.set(nameOf(record), record));
    // By then R is usually at work on the next step.
    if (this.due.push(record) === 1) setImmediate(() => this.flush());
  }

  /** Writes the records that were added. */
  flush(): void {
    for (const record of this.due.splice(0)) {
      this.attempt(() => {
        const drafts = this.drafts();
        if (this.scratch) return;
        writeChecked(path.join(this.folder, placeOf(record)), record, drafts);
        this.unwritten.get(record.key)?.delete(nameOf(record));
        this.hasGrown = true;
        this.share(record);
        for (const { file } of this.recordFiles(record.key, this.folder).slice(RECORDS_PER_STEP))
          fs.rmSync(file, { force: true });
      });
    }
  }

  /** Keeps a record from being pruned for longer. */
  markUsed(record: StepRecord): void {
    const [own, shared] = [this.folder, this.shared?.folder].map(
      (folder) => folder && path.join(folder, placeOf(record)),
    );
    if (shared && !statOf(shared) && statOf(own as string)) this.share(record);
    for (const file of [own, shared]) {
      const stats = file && statOf(file);
      try {
        if (stats && Date.now() - stats.mtimeMs >= 1000)
          fs.utimesSync(file, new Date(), new Date());
      } catch {
        // A cache that is read-only, or someone else's, still serves.
      }
    }
  }

  /** Waits until what was added has reached the shared store. */
  async settle(): Promise<void> {
    await this.shared?.settled();
    this.trouble ??= this.shared?.trouble;
  }

  lastRuns(notebook: string): Map<string, StepRecord> {
    const places = this.readSigned<LastRuns>(digest(notebook));
    const runs = new Map<string, StepRecord>();
    for (const [label, [key, name]] of Object.entries(places ?? {})) {
      const readIn = (folder: string | undefined): StepRecord | undefined => {
        const file = folder && path.join(folder, "steps", key, name);
        return file ? this.readRecord(key, file, statOf(file)) : undefined;
      };
      const record =
        this.unwritten.get(key)?.get(name) ?? readIn(this.folder) ?? readIn(this.shared?.folder);
      if (record) runs.set(label, record);
    }
    return runs;
  }

  saveLastRuns(notebook: string, runs: Map<string, StepRecord>): void {
    const places = [...runs].map(([label, record]) => [label, [record.key, nameOf(record)]]);
    this.writeSigned(digest(notebook), Object.fromEntries(places) as LastRuns);
  }

  /** For what is kept about one notebook. `name` is a hash. */
  readSigned<Content>(name: string): Content | undefined {
    return readChecked<Content>(path.join(this.folder, "notebooks", name));
  }

  writeSigned(name: string, content: unknown): void {
    const file = path.join(this.folder, "notebooks", name);
    if (JSON.stringify(readChecked(file)) === JSON.stringify(content)) return;
    this.attempt(() => {
      const drafts = this.drafts();
      if (!this.scratch) writeChecked(file, content, drafts);
    });
  }

  /** For a file in the store that is only an aid, and that anyone may read. */
  saveNote(file: string, content: string): void {
    if (statOf(file) && fs.readFileSync(file, "utf8") === content) return;
    this.attempt(() => {
      this.drafts();
      if (!this.scratch) writeAtomically(file, content);
    });
  }

  /** Ask `hasBlob` first, which finds out where it is sound. */
  blobFile(blob: string): string {
    const own = this.ownBlobFile(blob);
    const isBorrowed = this.shared && (this.borrowed.has(blob) || !statOf(own));
    return isBorrowed ? path.join(this.shared.folder, "blobs", blob) : own;
  }

  async hasBlob(blob: string): Promise<boolean> {
    if (await this.hasOwnBlob(blob)) this.borrowed.delete(blob);
    else if (await this.hasSharedBlob(blob)) this.borrowed.add(blob);
    else return false;
    return true;
  }

  /** Moves a draft, whose content has that hash, into the store. */
  async adoptBlob(draft: string, blob: string): Promise<boolean> {
    const isThere = await this.hasOwnBlob(blob);
    const isStored = this.attempt(() => {
      if (isThere) return;
      if (fs.statSync(draft).size > this.limit) throw new Error("a value exceeds its size limit");
      const file = path.join(this.scratch?.path ?? this.folder, "blobs", blob);
      putInPlace(draft, file);
      this.hasGrown = true;
      this.hashes.remember(file, blob);
    });
    if (isThere || !isStored) fs.rmSync(draft, { force: true });
    return isStored;
  }

  /** Undefined where it could not be stored. */
  async addBlob(content: Uint8Array): Promise<string | undefined> {
    const blob = digestBytes(content);
    return this.addDraft(blob, (draft) => fs.promises.writeFile(draft, content));
  }

  /** A file that would push too much else out gives its hash, and is not stored. */
  async addFile(file: string): Promise<string | undefined> {
    if ((statOf(file)?.size ?? 0) > this.limit * LARGEST_FILE_SHARE) {
      const hash = await this.hashes.of(file);
      return isDigest(hash) ? hash : undefined;
    }
    const copy = (draft: string): Promise<void> =>
      fs.promises.copyFile(file, draft, fs.constants.COPYFILE_FICLONE);
    return this.addDraft(await this.hashes.of(file), copy);
  }

  /** Keeps a copy of a file that a run is about to replace, and gives its place. */
  keepEdited(file: string, hash: string): string | undefined {
    const copy = path.join(this.folder, "edited", `${hash.slice(0, 8)}-${path.basename(file)}`);
    const isKept =
      this.isUsable &&
      this.attempt(() => {
        const options = { drafts: this.createFolder(), place: putInPlace };
        writeAtomically(copy, (draft) => fs.copyFileSync(file, draft), options);
      });
    return isKept ? copy : undefined;
  }

  /** A folder on the store's disk for files that are still being written. */
  drafts(): string {
    try {
      if (!this.isUsable) throw new Error("its folder is a link");
      if (!this.scratch) return this.createFolder();
    } catch (error) {
      this.trouble ??= (error as Error).message;
    }
    this.scratch ??= createScratchFolder();
    fs.mkdirSync(path.join(this.scratch.path, "drafts"), { recursive: true });
    return path.join(this.scratch.path, "drafts");
  }

  /** Remembers the hashes of large files, and keeps the store within its limit. */
  tidy(): void {
    if (this.scratch || !this.isUsable) return;
    this.attempt(() => {
      if (!this.hashes.hasNews) return;
      writeChecked(path.join(this.folder, "hashes"), this.hashes.export(), this.drafts());
    });
    if (this.hasGrown) this.attempt(() => pruneWhenDue(this.root, this.limit));
    this.hasGrown = false;
  }

  async dispose(): Promise<void> {
    this.attempt(() => fs.rmSync(this.ownDrafts, { recursive: true, force: true }));
    await this.scratch?.remove();
  }

  private createFolder(): string {
    const drafts = this.ownDrafts;
    // Every step asks several times.
    if (performance.now() - this.preparedAt < 250 && isRealFolder(drafts)) return drafts;
    const ignore = path.join(path.dirname(this.folder), ".gitignore");
    fs.mkdirSync(drafts, { recursive: true });
    fs.accessSync(drafts, fs.constants.W_OK);
    if (isLink(ignore) || !statOf(ignore)?.isFile() || fs.readFileSync(ignore, "utf8") !== "*\n")
      writeAtomically(ignore, "*\n", { drafts, place: putInPlace });
    this.preparedAt = performance.now();
    return drafts;
  }

  private async addDraft(
    blob: string,
    write: (draft: string) => Promise<void>,
  ): Promise<string | undefined> {
    if (await this.hasOwnBlob(blob)) return blob;
    let draft = "";
    try {
      await write((draft = draftIn(this.drafts())));
      if ((await this.hashes.of(draft)) === blob && (await this.adoptBlob(draft, blob)))
        return blob;
    } catch (error) {
      this.trouble ??= (error as Error).message;
    }
    if (draft) fs.rmSync(draft, { force: true });
    return undefined;
  }

  private ownBlobFile(blob: string): string {
    const spare = this.scratch && path.join(this.scratch.path, "blobs", blob);
    return spare && statOf(spare) ? spare : path.join(this.folder, "blobs", blob);
  }

  private async hasOwnBlob(blob: string): Promise<boolean> {
    return isDigest(blob) && (await this.hashes.of(this.ownBlobFile(blob))) === blob;
  }

  private async hasSharedBlob(blob: string): Promise<boolean> {
    const file = isDigest(blob) && this.shared && path.join(this.shared.folder, "blobs", blob);
    return !!file && (await this.hashes.of(file)) === blob;
  }

  private share(record: StepRecord): void {
    const isSound = (blob: string): Promise<boolean> => this.hasSharedBlob(blob);
    this.shared?.add(this.folder, placeOf(record), blobsOf(record), isSound);
  }

  private readRecord(key: string, file: string, stats?: fs.Stats): StepRecord | undefined {
    if (!stats || !this.isUsable) return undefined;
    // Marking a record as used changes its times, and writing one makes a new file.
    const signature = `${stats.ino} ${stats.size} ${stats.birthtimeMs}`;
    if (this.parsed.get(file)?.signature !== signature) {
      const stored = readChecked<StepRecord>(file);
      const record = stored && relocate(upgradeRecord(stored), this.root);
      // An upgrade can add to the reads, from which a name is made.
      if (record) names.set(record, path.basename(file));
      this.parsed.set(file, { signature, record });
    }
    const record = this.parsed.get(file)?.record;
    return record?.key === key ? record : undefined;
  }

  private recordFiles(key: string, store: string | undefined): { file: string; stats: fs.Stats }[] {
    if (!store) return [];
    const folder = path.join(store, "steps", key);
    return (isDigest(key) && this.isUsable && isRealFolder(folder) ? namesIn(folder) : [])
      .flatMap((name) => {
        const stats = statOf(path.join(folder, name));
        return stats ? [{ file: path.join(folder, name), stats }] : [];
      })
      .sort((left, right) => right.stats.mtimeMs - left.stats.mtimeMs);
  }

  private attempt(write: () => unknown): boolean {
    try {
      write();
      return true;
    } catch (error) {
      this.trouble ??= (error as Error).message;
      return false;
    }
  }
}

function placeOf(record: StepRecord): string {
  return path.join("steps", record.key, nameOf(record));
}

/** A run with the same inputs replaces the earlier one. */
function nameOf(record: StepRecord): string {
  if (!names.has(record))
    names.set(record, digest(record.reads, ...(record.isPart ? [record.part?.name] : [])));
  return names.get(record) as string;
}
