import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { namesIn, statOf } from "../../server/base/paths";
import { blobsOf, type StepRecord } from "./record";
import { FOLDER_MARK, hasLinks, readChecked, storeFolder, writeChecked } from "./storeFiles";

export const DEFAULT_LIMIT_MEGABYTES = 5000;

/** A draft, or a blob that no record names, this old belongs to no living process. */
const GRACE_MS = 60 * 60_000;

export interface StoreUsage {
  /** Stored runs of chunks. */
  entries: number;
  bytes: number;
}

interface Entry {
  file: string;
  size: number;
  mtimeMs: number;
}

/** In bytes: the given megabytes, else `SELVAGE_CACHE_LIMIT`, else the default. */
export function cacheLimit(megabytes?: number): number {
  const text = process.env.SELVAGE_CACHE_LIMIT;
  const chosen = megabytes ?? (text ? Number(text) : DEFAULT_LIMIT_MEGABYTES);
  if (chosen >= 0) return chosen * 1e6;
  throw new UserError(`SELVAGE_CACHE_LIMIT is "${text}"; give a number of megabytes`);
}

export function measureStore(root: string): StoreUsage {
  const { records, blobs } = listStore(root);
  return { entries: records.length, bytes: totalSize([...records, ...blobs]) };
}

/** Pruning reads every record, so a store within its limit is pruned only now and then. */
export function pruneWhenDue(root: string, limit: number): void {
  const stamp = path.join(storeFolder(root), "pruned");
  const isRecent = Math.abs(Date.now() - (readChecked<number>(stamp) ?? 0)) < GRACE_MS;
  if (isRecent && measureStore(root).bytes <= limit) return;
  pruneStore(root, limit);
  writeChecked(stamp, Date.now(), path.join(storeFolder(root), "drafts"));
}

/** Removes the least recently used entries until the store fits, and what killed runs left. */
export function pruneStore(root: string, limit: number): void {
  if (hasLinks(root)) return;
  const isOld = ({ mtimeMs }: Entry): boolean => Date.now() - mtimeMs > GRACE_MS;
  entriesIn(path.join(storeFolder(root), "drafts"))
    .filter(isOld)
    .forEach(remove);
  const { records, blobs } = listStore(root);
  const unclaimed = new Map(blobs.map((blob) => [path.basename(blob.file), blob]));
  let size = 0;
  let isFull = false;
  for (const entry of records.sort((left, right) => right.mtimeMs - left.mtimeMs)) {
    const record = readChecked<StepRecord>(entry.file);
    const names = [...new Set(record ? blobsOf(record) : [])];
    const own = totalSize([entry, ...names.flatMap((name) => unclaimed.get(name) ?? [])]);
    // An entry that could never fit does not push out the older ones.
    const couldFit = record && own <= limit;
    if (couldFit && size + own > limit) isFull = true;
    if (couldFit && !isFull) {
      size += own;
      for (const name of names) unclaimed.delete(name);
    } else {
      remove(entry);
      if (namesIn(path.dirname(entry.file)).length === 0)
        remove({ file: path.dirname(entry.file) });
    }
  }
  // A blob that no record names is only a miss for whoever was about to name it.
  const isOver = size + totalSize([...unclaimed.values()]) > limit;
  for (const blob of unclaimed.values()) if (isOver || isFull || isOld(blob)) remove(blob);
}

/** Copies of the user's edited files stay: they are not the cache's to lose. */
export function clearStore(root: string): void {
  if (hasLinks(root)) return;
  for (const name of ["steps", "blobs", "notebooks", "hashes"]) {
    remove({ file: path.join(storeFolder(root), name) });
  }
}

function listStore(root: string): { records: Entry[]; blobs: Entry[] } {
  const steps = path.join(storeFolder(root), "steps");
  const folders = namesIn(steps)
    .map((key) => path.join(steps, key))
    .filter((folder) => fs.lstatSync(folder, { throwIfNoEntry: false })?.isDirectory());
  return {
    records: folders.flatMap(entriesIn),
    blobs: entriesIn(path.join(storeFolder(root), "blobs")),
  };
}

function entriesIn(folder: string): Entry[] {
  return namesIn(folder).flatMap((name) => {
    const file = path.join(folder, name);
    const stats = name !== FOLDER_MARK && statOf(file);
    return stats ? [{ file, size: stats.size, mtimeMs: stats.mtimeMs }] : [];
  });
}

function totalSize(entries: Entry[]): number {
  return entries.reduce((sum, { size }) => sum + size, 0);
}

function remove({ file }: { file: string }): void {
  fs.rmSync(file, { recursive: true, force: true, maxRetries: 3 });
}
