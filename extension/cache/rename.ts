import fs from "node:fs";

const PAUSES_MS = [10, 30, 100, 300, 600];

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
