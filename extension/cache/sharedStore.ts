// A second store, in a folder that colleagues share. Files appear in it whole, by a rename, and blobs
// before the record that names them. So any number may write at once, without locks.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { realPath, statOf } from "../../server/base/paths";
import { draftIn, renameWhenFree } from "../system/atomicWrite";
import { preference } from "../system/preferences";
import { FOLDER_MARK, sign, storeFolder } from "./storeFiles";

const unshared = new Set<string>();

/** For a trial, whose chunks must really run, and whose results are of no use to a colleague. */
export function keepUnshared(projectRoot: string): void {
  unshared.add(realPath(projectRoot));
}

/** What `pruneStore` and its kin take for a root. Each key has a folder of its own. */
export function sharedRoot(projectRoot: string): string | undefined {
  if (unshared.has(realPath(projectRoot))) return undefined;
  const folder = preference("sharedCache")?.replace(/^~(?=$|[\\/])/, () => os.homedir());
  return folder && path.resolve(projectRoot, folder, sign("shared store").slice(0, 12));
}

export class SharedStore {
  readonly folder: string;
  /** Set by the first write that failed. */
  trouble?: string;
  private readonly top: string;
  private writing = Promise.resolve();

  constructor(readonly root: string) {
    this.folder = storeFolder(root);
    this.top = path.dirname(root);
  }

  /** Copies files of the store in `from`, in the background. `isSound` spares a blob that is there. */
  add(
    from: string,
    record: string,
    blobs: string[],
    isSound: (blob: string) => Promise<boolean>,
  ): void {
    const copyAll = async (): Promise<void> => {
      for (const blob of blobs) {
        const name = path.join("blobs", blob);
        // An output that was too large to store has none.
        if (statOf(path.join(from, name)) && !(await isSound(blob))) await this.copy(from, name);
      }
      await this.copy(from, record);
    };
    this.writing = this.writing.then(copyAll).catch(({ message }: Error) => {
      this.trouble ??= `its shared folder ${this.top} failed (${message})`;
    });
  }

  settled(): Promise<void> {
    return this.writing;
  }

  private async copy(from: string, name: string): Promise<void> {
    const [drafts, file] = [path.join(this.folder, "drafts"), path.join(this.folder, name)];
    if (!statOf(this.top)) fs.mkdirSync(this.top, { recursive: true });
    // Whoever may use the shared folder may use all within it, whatever each one's umask.
    const mode = fs.statSync(this.top).mode & 0o2777;
    for (const folder of [drafts, path.dirname(file)]) makeFolder(folder, mode);
    const draft = draftIn(drafts);
    try {
      await fs.promises.copyFile(path.join(from, name), draft, fs.constants.COPYFILE_FICLONE);
      fs.chmodSync(draft, mode & 0o666);
      renameWhenFree(draft, file);
    } finally {
      fs.rmSync(draft, { force: true });
    }
  }
}

/** It gets its rights before its name, so that nobody finds it closed. */
function makeFolder(folder: string, mode: number): void {
  if (statOf(folder)) return;
  makeFolder(path.dirname(folder), mode);
  const draft = draftIn(path.dirname(folder));
  fs.mkdirSync(draft);
  try {
    fs.chmodSync(draft, mode);
    // A rename would replace an empty folder that someone is about to write in.
    fs.writeFileSync(path.join(draft, FOLDER_MARK), "");
    fs.renameSync(draft, folder);
  } catch (error) {
    fs.rmSync(draft, { recursive: true, force: true });
    if (!statOf(folder)) throw error;
  }
}
