import fs from "node:fs";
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
    return fs.realpathSync.native(absolute);
  } catch {
    const parent = path.dirname(absolute);
    return parent === absolute ? absolute : path.join(realPath(parent), path.basename(absolute));
  }
}

/** Like `realPath`, but a file that is itself a link stays that link. */
export function realLocation(file: string): string {
  const isLink = statOf(file)?.isSymbolicLink();
  return isLink ? path.join(realPath(path.dirname(file)), path.basename(file)) : realPath(file);
}

/** Of the entry itself, not of what it links to. Undefined where there is none. */
export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file);
  } catch {
    return undefined;
  }
}

export function isFile(file: string): boolean {
  return statOf(realPath(file))?.isFile() ?? false;
}
