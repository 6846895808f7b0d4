import fs from "node:fs";
import type { FileSource } from "./model";

/** UTF-16 where a byte-order mark says so, else UTF-8. The mark is dropped, as editors drop it. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  return new TextDecoder().decode(bytes);
}

export const diskFiles: FileSource = {
  read(file) {
    try {
      // Reading a pipe or a device that a notebook names would never end.
      if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return undefined;
      return decodeText(fs.readFileSync(file));
    } catch {
      return undefined;
    }
  },
  list(directory) {
    try {
      return fs.readdirSync(directory);
    } catch {
      return [];
    }
  },
};

/** `base`, with the editor's unsaved text in place of a file's own. */
export function withOverlay(
  base: FileSource,
  unsaved: (file: string) => string | undefined,
): FileSource {
  return { read: (file) => unsaved(file) ?? base.read(file), list: base.list?.bind(base) };
}
