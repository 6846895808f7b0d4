// Puts back the files that a cached step wrote.
import fs from "node:fs";
import path from "node:path";
import { isInside, kindOf } from "../../server/base/paths";
import { draftIn, renameWhenFree } from "../system/atomicWrite";
import { ABSENT } from "../system/digest";
import { isOlderThanItsData } from "./companions";
import type { DiskInputs } from "./diskInputs";
import type { StepRecord } from "./record";
import type { Store, StoredRecord } from "./store";

export interface Obstacle {
  name: string;
  /** The hash of what the user has put there. Absent where the file merely cannot be restored. */
  edited?: string;
}

/** What keeps a record's files from being restored. Only the cache's own copies are replaced. */
export async function findObstacle(
  { files, key }: StepRecord,
  disk: DiskInputs,
  store: Store,
): Promise<Obstacle | undefined> {
  for (const [name, wanted] of Object.entries(files)) {
    const file = disk.fileOf(name);
    const present = await store.hashes.of(file);
    if (present === wanted) continue;
    if (present !== ABSENT && !(await store.hasBlob(present))) {
      // An output that is too large to store is known by its hash.
      const isOutput = store.recordsOf(key).some((other) => other.files[name] === present);
      return isOutput ? { name } : { name, edited: present };
    }
    const hasFolder =
      kindOf(path.dirname(file)) === "directory" ||
      files[disk.nameOf(path.dirname(file))] === "directory" ||
      wanted === "directory";
    if (wanted === ABSENT || !hasFolder || !isReallyWithin(disk.root, file)) return { name };
    if (wanted === "directory" ? present !== ABSENT : !(await store.hasBlob(wanted)))
      return { name };
  }
  return undefined;
}

/** Gives false where a file could not be written. One that is already right is not touched. */
export async function restoreFiles(
  { files, modes }: StoredRecord,
  disk: DiskInputs,
  store: Store,
): Promise<boolean> {
  for (const [name, wanted] of Object.entries(files)) {
    const file = disk.fileOf(name);
    const present = await store.hashes.of(file);
    if (present === wanted) continue;
    if (present !== ABSENT && !(await store.hasBlob(present))) return false;
    const draft = draftIn(path.dirname(file));
    try {
      fs.mkdirSync(wanted === "directory" ? file : path.dirname(file), { recursive: true });
      if (wanted === "directory") continue;
      await fs.promises.copyFile(store.blobFile(wanted), draft, fs.constants.COPYFILE_FICLONE);
      if (modes?.[name] !== undefined) fs.chmodSync(draft, modes[name]);
      // Some systems copy the blob's time, which would make the file look older than its inputs.
      fs.utimesSync(draft, new Date(), new Date());
      // Either file may have changed during a long copy.
      if ((await store.hashes.of(draft)) !== wanted) return false;
      if ((await store.hashes.of(file)) !== present) return false;
      renameWhenFree(draft, file);
    } catch {
      return false;
    } finally {
      if (fs.existsSync(draft)) fs.rmSync(draft);
    }
  }
  for (const name of Object.keys(files)) renewIndex(disk.fileOf(name));
  return true;
}

/** Its data may have been put back after it. A run would have written it last. */
function renewIndex(file: string): void {
  try {
    if (isOlderThanItsData(file)) fs.utimesSync(file, new Date(), new Date());
  } catch {
    // Whatever reads it depends on its age.
  }
}

/** Where a link is in the way, the chunk itself does the writing. */
function isReallyWithin(root: string, file: string): boolean {
  if (fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return false;
  let folder = path.dirname(file);
  while (kindOf(folder) === "missing" && folder !== path.dirname(folder))
    folder = path.dirname(folder);
  return isInside(fs.realpathSync(root), fs.realpathSync(folder));
}
