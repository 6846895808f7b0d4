import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { NetworkDrives } from "./networkDrives";
import { canonicalPath, caselessKey, ignoresCase, respell } from "./spelling";

const networkDrives = new NetworkDrives(systemRealPath);

/** Whether `file` is `directory` or lies below it. Follows no links. */
export function isInside(directory: string, file: string): boolean {
  const relative = path.relative(directory, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/** Where a path really leads, even if its last parts do not exist yet. A network drive keeps its letter. */
export function realPath(file: string): string {
  const absolute = canonicalPath(file);
  const real = existingRealPath(absolute);
  if (real !== undefined) return real;
  const parent = path.dirname(absolute);
  return parent === absolute ? absolute : path.join(realPath(parent), path.basename(absolute));
}

/** Undefined where there is nothing. A `..` goes to the system, which follows a link before it. */
export function existingRealPath(file: string): string | undefined {
  const real = systemRealPath(file);
  if (real === undefined || process.platform !== "win32") return real;
  return networkDrives.spell(real, [canonicalPath(file), canonicalPath()]);
}

/** Unlike Node's own, it gives each name as the disk has it: in its case, and not as `PROGRA~1`. */
function systemRealPath(file: string): string | undefined {
  try {
    const real = fs.realpathSync.native(file);
    // For a volume without a letter, Node gives `Volume{…}\a`, which leads nowhere.
    return path.isAbsolute(real) ? respell(real) : undefined;
  } catch {
    return undefined;
  }
}

/** Where `Code/a.r` and `code/a.R` are one file, gives the disk's spelling. Links stay as they are. */
export function inDiskCase(file: string): string {
  if (!ignoresCase()) return file;
  const names = file.split(path.sep);
  const real = realPath(file).split(path.sep);
  for (let at = names.length - 1; at >= 0; at--) {
    const name = real.pop();
    if (name === undefined || caselessKey(name) !== caselessKey(names[at] as string)) break;
    names[at] = name;
  }
  return names.join(path.sep);
}

/** Like `realPath`, but a file that is itself a link stays that link. */
export function realLocation(file: string): string {
  const isLink = entryAt(file)?.isSymbolicLink();
  return isLink ? path.join(realPath(path.dirname(file)), path.basename(file)) : realPath(file);
}

/** Of the entry itself, not of what it links to. Undefined where there is none. */
export function entryAt(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Follows links. Undefined where there is nothing. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function kindOf(file: string): "missing" | "directory" | "file" {
  const stats = statOf(file);
  return !stats ? "missing" : stats.isDirectory() ? "directory" : "file";
}

/** Empty for a folder that cannot be read. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

/**
 * Library paths and warnings give away the user's home folder; `~` says the same without it.
 * `spell` gives the folder as the text would have it.
 */
export function withoutHome(text: string, spell = (name: string): string => name): string {
  const home = os.homedir().replace(/[\\/]+$/, "");
  if (path.dirname(home) === home || !path.isAbsolute(home)) return text;
  return replaceFolder(text, spell(home), "~");
}

/** Finds the folder with either kind of slash, and only as a whole. */
export function replaceFolder(text: string, folder: string, replacement: string): string {
  const pattern = folder
    .split(/[\\/]/)
    .map((part) => part.replace(/[.*+?^${}()|[\]]/g, "\\$&"))
    .join("(?:/|\\\\{1,2})");
  return text.replace(
    new RegExp(
      `(?<![\\w.~/+<-])${pattern}(?![\\w+-]|\\.\\w)`,
      process.platform === "win32" ? "gi" : "g",
    ),
    () => replacement,
  );
}
