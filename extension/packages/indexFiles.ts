// What has been read of each package is kept in the user's folder, for all projects.
import fs from "node:fs";
import path from "node:path";
import type { PackageIndex } from "../../server/document/protocol";
import { writeAtomically } from "../system/atomicWrite";
import { digest } from "../system/digest";
import { userFolder } from "../system/userFolder";

/** Raise it with every change to PackageIndex, or to what r/index.R puts in one, and run scripts/baseIndex.ts. */
const FORMAT = 1;

/** A folder for each build of each version, since a version in development keeps its number. */
export function storeOf(name: string, installedAt: string | undefined): string {
  const description = installedAt && fs.readFileSync(path.join(installedAt, "DESCRIPTION"), "utf8");
  const version = /^Version:\s*([\d.-]+)/m.exec(description ?? "")?.[1] ?? "embedded";
  const build = digest(description ?? "").slice(0, 12);
  return path.join(userFolder(), "packages", `format-${FORMAT}`, `${name}_${version}_${build}`);
}

export function readIndex(store: string): PackageIndex | undefined {
  try {
    const text = fs.readFileSync(path.join(store, "index.json"), "utf8");
    const index = JSON.parse(text) as PackageIndex;
    return [index.symbols, index.methods, index.pages].every(Array.isArray) ? index : undefined;
  } catch {
    return undefined;
  }
}

export function keepIndex(store: string, index: PackageIndex): void {
  try {
    fs.mkdirSync(store, { recursive: true });
    writeAtomically(path.join(store, "index.json"), JSON.stringify(index));
  } catch {
    // The package is read again next time.
  }
}

/** Gives the path of a read-only file with the text. */
export function keepSource(store: string, name: string, text: string): string {
  // The digest tells apart names that differ only in case or punctuation.
  const file = path.join(
    store,
    digest(name, text).slice(0, 8),
    `${name.replace(/[^\w.]/g, "_")}.R`,
  );
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (!fs.existsSync(file)) writeAtomically(file, text, { mode: 0o444 });
  return file;
}
