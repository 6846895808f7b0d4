// The layout of .selvage/, and files that are either whole or not believed.
import fs from "node:fs";
import path from "node:path";
import { digestBytes, uniqueDigest } from "./digest";

export const STORE_NAME = ".selvage";
export const FORMAT = "v1";

export function storeFolder(root: string): string {
  return path.join(root, STORE_NAME, FORMAT);
}

/** A cloned repository could hold a link here, which would lead writes out of the project. */
export function hasLinks(root: string): boolean {
  const folder = storeFolder(root);
  const parts = ["blobs", "steps", "notebooks", "drafts", "edited"].map((name) =>
    path.join(folder, name),
  );
  return [path.dirname(folder), folder, ...parts].some((place) => {
    try {
      return fs.lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink();
    } catch {
      return false;
    }
  });
}

export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    return [];
  }
}

/** Writes a checksum line and JSON, under another name first. */
export function writeChecked(file: string, value: unknown, drafts: string): void {
  const json = JSON.stringify(value);
  const draft = path.join(drafts, uniqueDigest());
  try {
    fs.writeFileSync(draft, `${digestBytes(json)}\n${json}`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/** Undefined where the file is missing or damaged. */
export function readChecked<Content>(file: string): Content | undefined {
  try {
    if (!fs.statSync(file).isFile()) return undefined;
    const text = fs.readFileSync(file, "utf8");
    const json = text.slice(text.indexOf("\n") + 1);
    return text.startsWith(`${digestBytes(json)}\n`) ? (JSON.parse(json) as Content) : undefined;
  } catch {
    return undefined;
  }
}
