// On a disk such as NFS, one machine may go on seeing a folder as it was before another wrote to it.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { statOf } from "../../server/base/paths";

/** NFS keeps what it knows of a file for up to a minute. */
export const LAG_MS = 70_000;

/** Path -> when the file last changed, by the disk's own clock. */
export type Stamps = Record<string, number>;

export function stampFiles(files: Iterable<string>): Stamps {
  return Object.fromEntries(
    [...files].flatMap((file) => {
      const stats = statOf(file);
      return stats?.isFile() ? [[file, stats.ctimeMs]] : [];
    }),
  );
}

/** Opening a file or folder makes NFS ask the server about it. */
export function refresh(place: string): void {
  try {
    fs.closeSync(fs.openSync(place, "r"));
  } catch {
    // It is not there yet.
  }
}

/** Waits until this machine sees each file as stamped or newer. Gives those that it never does. */
export async function awaitFiles(
  stamps: Stamps,
  patience: number,
  signal?: AbortSignal,
): Promise<string[]> {
  const deadline = Date.now() + patience;
  const isBehind = (file: string): boolean => {
    refresh(path.dirname(file));
    refresh(file);
    return (statOf(file)?.ctimeMs ?? -Infinity) < (stamps[file] as number);
  };
  let behind = Object.keys(stamps).filter(isBehind);
  while (behind.length > 0 && Date.now() < deadline && !signal?.aborted) {
    await sleep(500);
    behind = behind.filter(isBehind);
  }
  return behind;
}
