// The layout of .selvage/, and files that are either whole or not believed.
import { createHmac } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { entryAt } from "../../server/base/paths";
import { renameWhenFree, writeAtomically } from "../system/atomicWrite";
import { storeKey } from "./storeKey";

export const STORE_NAME = ".selvage";
export const FORMAT = "v1";

/** An empty file in each folder of a shared store. */
export const FOLDER_MARK = ".keep";

export function storeFolder(root: string): string {
  return path.join(root, STORE_NAME, FORMAT);
}

/** A cloned repository could hold a link here, which would lead writes out of the project. */
export function hasLinks(root: string): boolean {
  const folder = storeFolder(root);
  const parts = ["blobs", "steps", "notebooks", "drafts", "edited"].map((name) =>
    path.join(folder, name),
  );
  return [path.dirname(folder), folder, ...parts].some(isLink);
}

export function isLink(place: string): boolean {
  return !!entryAt(place)?.isSymbolicLink();
}

export function isRealFolder(place: string): boolean {
  return !!entryAt(place)?.isDirectory();
}

/** Renames a draft into the store, in place of any damage that is in the way. */
export function putInPlace(draft: string, file: string): void {
  const folder = path.dirname(file);
  const isFolder = entryAt(folder)?.isDirectory();
  if (isFolder === false) fs.unlinkSync(folder);
  if (entryAt(file)?.isDirectory()) fs.rmSync(file, { recursive: true });
  if (!isFolder) fs.mkdirSync(folder, { recursive: true });
  renameWhenFree(draft, file);
}

export function sign(json: string): string {
  return createHmac("sha256", storeKey()).update(json).digest("hex");
}

/** Writes a signature line and JSON, under another name first. */
export function writeChecked(file: string, value: unknown, drafts: string): void {
  const json = JSON.stringify(value);
  writeAtomically(file, `${sign(json)}\n${json}`, { drafts, place: putInPlace });
}

/** Undefined where the file is missing, damaged, or signed by someone else. */
export function readChecked<Content>(file: string): Content | undefined {
  try {
    if (!fs.statSync(file).isFile()) return undefined;
    const text = fs.readFileSync(file, "utf8");
    const json = text.slice(text.indexOf("\n") + 1);
    return text.startsWith(`${sign(json)}\n`) ? (JSON.parse(json) as Content) : undefined;
  } catch {
    return undefined;
  }
}
