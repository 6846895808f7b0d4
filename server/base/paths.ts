import fs from "node:fs";
import os from "node:os";
import path from "node:path";

/** Whether `file` is `directory` or lies below it. Follows no links. */
export function isInside(directory: string, file: string): boolean {
  const relative = path.relative(directory, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/** Where a path really leads, even if its last parts do not exist yet. */
export function realPath(file: string): string {
  const absolute = path.resolve(file);
  try {
    const real = fs.realpathSync.native(absolute);
    // macOS takes an accent in either form, and git there reports the composed one.
    return process.platform === "darwin" ? real.normalize() : real;
  } catch {
    const parent = path.dirname(absolute);
    return parent === absolute ? absolute : path.join(realPath(parent), path.basename(absolute));
  }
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
