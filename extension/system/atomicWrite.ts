// A file is written under another name and then renamed, so no reader ever sees half of it.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { entryAt } from "../../server/base/paths";

export const DRAFT_PREFIX = ".selvage-draft-";

const PAUSES_MS = [10, 30, 100, 300, 600];

export interface WriteOptions {
  mode?: number;
  /** Where the draft is made, on the same disk. By default, beside the file. */
  drafts?: string;
  /** Takes the place of the rename. */
  place?(draft: string, file: string): void;
}

/** `content` may be a function that writes the draft. */
export function writeAtomically(
  file: string,
  content: Uint8Array | string | ((draft: string) => void),
  { mode, drafts = path.dirname(file), place = renameWhenFree }: WriteOptions = {},
): void {
  const draft = draftIn(drafts);
  try {
    if (typeof content === "function") content(draft);
    else fs.writeFileSync(draft, content);
    if (mode !== undefined) fs.chmodSync(draft, mode);
    place(draft, file);
  } finally {
    if (entryAt(draft)) fs.rmSync(draft);
  }
}

/** For a copy that is too long to make at once. `renameWhenFree` then puts it in place. */
export function draftIn(folder: string): string {
  return path.join(folder, DRAFT_PREFIX + randomUUID());
}

/** On Windows, a virus scanner or an indexer holds a new file for a moment, and a rename fails. */
export function renameWhenFree(from: string, to: string): void {
  for (const pause of process.platform === "win32" ? PAUSES_MS : []) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!/^E(PERM|BUSY|ACCES)$/.test((error as NodeJS.ErrnoException).code ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  fs.renameSync(from, to);
}
