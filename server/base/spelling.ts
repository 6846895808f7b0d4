// Windows and macOS have several spellings for one path. Selvage keeps to one of them.
import path from "node:path";

/**
 * On Windows, backslashes and a capital drive letter: VS Code writes `c:\a`, and R `C:/a`. On macOS,
 * composed accents, as git reports them. It leaves `..` alone, and does not look at the disk.
 */
export function respell(file: string, platform: NodeJS.Platform = process.platform): string {
  if (platform === "darwin") return file.normalize();
  if (platform !== "win32") return file;
  return file
    .replaceAll("/", "\\")
    .replace(/^\\\\\?\\UNC\\/i, "\\\\")
    .replace(/^(?:\\\\\?\\)?([a-z]):/i, (_, letter: string) => `${letter.toUpperCase()}:`);
}

/** `path.resolve`, for a path that comes from an editor, from R or from a notebook's text. */
export function canonicalPath(...parts: string[]): string {
  return respell(path.resolve(...parts));
}

/** As the system's disks usually do. */
export function ignoresCase(platform: NodeJS.Platform = process.platform): boolean {
  return platform === "win32" || platform === "darwin";
}

/** The same for two spellings of one file. Only for comparing. */
export function caselessKey(file: string, platform: NodeJS.Platform = process.platform): string {
  return ignoresCase(platform) ? respell(file, platform).toLowerCase() : file;
}

/** Whether Windows would ask another machine about it. An XPath such as `//div/a` looks like one. */
export function isSharePath(file: string): boolean {
  return /^[\\/]{2}[^\\/?.]/.test(file);
}
