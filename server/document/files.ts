import fs from "node:fs";
import { decodeText, detectEncoding } from "./encoding";
import { LIMITS } from "./limits";
import type { FileSource, FileTrouble } from "./model";

const troubles = new Map<string, FileTrouble>();

export const diskFiles: FileSource = {
  read(file) {
    troubles.delete(file);
    try {
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      // Reading a pipe or a device that a notebook names would never end.
      if (!stats?.isFile()) return undefined;
      if (stats.size > LIMITS.fileBytes) {
        const message = `is over ${LIMITS.fileBytes / 2 ** 20} MB, the limit for a notebook or script. Keep data in a file of its own`;
        troubles.set(file, { line: 1, severity: "error", code: "too-large", message });
        return undefined;
      }
      const bytes = fs.readFileSync(file);
      const encoding = detectEncoding(bytes);
      const text = decodeText(bytes, encoding);
      if (encoding.doubt) {
        const message = `${encoding.doubt.cause}. Reopen it in its own encoding, and save it as UTF-8`;
        troubles.set(file, {
          line: encoding.doubt.line,
          severity: "error",
          code: "bad-encoding",
          message,
        });
      } else if (encoding.name === "windows-1252") {
        const line = text.slice(0, text.search(/[^\p{ASCII}]/u)).split(/\r\n?|\n/).length;
        troubles.set(file, {
          line,
          severity: "warning",
          code: "bad-encoding",
          message: "is not UTF-8, and is read as Windows-1252",
        });
      }
      return text;
    } catch {
      return undefined;
    }
  },
  troubleWith: (file) => troubles.get(file),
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
  return {
    read: (file) => unsaved(file) ?? base.read(file),
    list: base.list?.bind(base),
    troubleWith: (file) => (unsaved(file) === undefined ? base.troubleWith?.(file) : undefined),
  };
}
