import fs from "node:fs";
import { statOf } from "../../server/base/paths";
import { ABSENT, digestBytes, finishDigest, startDigest } from "./digest";

/** A file that changed this recently could change again without its times showing it. */
export const SETTLED_MS = 2100;
/** Smaller files are quicker to read again than to remember between processes. */
const LARGE = 256 * 1024;

const BLOCK = 1 << 20;

export type KnownHashes = Record<string, [signature: string, hash: string]>;

/** The change time is in it, which no program can set back. */
export function signatureOf({ size, mtimeMs, ctimeMs, ino }: fs.Stats): string {
  return `${size} ${mtimeMs} ${ctimeMs} ${ino}`;
}

/** Hashes files by content, and reads one again only when the file system says that it changed. */
export class FileHashes {
  private readonly small = new Map<string, [string, string]>();
  private readonly large: Map<string, [string, string]>;
  hasNews = false;

  constructor(known: KnownHashes = {}) {
    this.large = new Map(Object.entries(known));
  }

  /** `absent`, `directory` or `unreadable` where there is no content. */
  async of(file: string): Promise<string> {
    const stats = statOf(file);
    if (!stats) return ABSENT;
    if (stats.isDirectory()) return "directory";
    if (!stats.isFile()) return "unreadable";
    const known = this.tableFor(stats).get(file);
    if (known?.[0] === signatureOf(stats)) return known[1];
    try {
      const isSettled = Date.now() - stats.ctimeMs > SETTLED_MS;
      const hash = stats.size < LARGE ? digestBytes(fs.readFileSync(file)) : await hashStream(file);
      // The files of /proc have no size and no times.
      if (isSettled && stats.size > 0) this.remember(file, hash, stats);
      return hash;
    } catch {
      return "unreadable";
    }
  }

  remember(file: string, hash: string, stats = fs.statSync(file)): void {
    this.tableFor(stats).set(file, [signatureOf(stats), hash]);
    this.hasNews ||= stats.size >= LARGE;
  }

  /** What is worth keeping for the next process. */
  export(): KnownHashes {
    this.hasNews = false;
    return Object.fromEntries([...this.large].filter(([file]) => statOf(file)));
  }

  private tableFor(stats: fs.Stats): Map<string, [string, string]> {
    return stats.size < LARGE ? this.small : this.large;
  }
}

async function hashStream(file: string): Promise<string> {
  const hash = startDigest();
  for await (const { bytes } of readInBlocks(file)) hash.update(bytes);
  return finishDigest(hash);
}

/** Each block is valid until the next is asked for, which is read in the meantime. */
export async function* readInBlocks(
  file: string,
): AsyncGenerator<{ bytes: Buffer; position: number }> {
  const handle = await fs.promises.open(file);
  const buffers = [0, 1].map(() => Buffer.allocUnsafe(BLOCK));
  const read = (position: number): Promise<fs.promises.FileReadResult<Buffer>> =>
    handle.read(buffers.reverse()[0] as Buffer, 0, BLOCK, position);
  let next = read(0);
  try {
    for (let position = 0; ;) {
      const { buffer, bytesRead } = await next;
      if (bytesRead === 0) return;
      next = read(position + bytesRead);
      yield { bytes: buffer.subarray(0, bytesRead), position };
      position += bytesRead;
    }
  } finally {
    await next.catch(() => undefined);
    await handle.close();
  }
}
