// The user's secret, with which stored files are signed. It is kept outside every project, so a
// cache that came with someone else's repository is not believed, and one that was moved still is.
import fs from "node:fs";
import path from "node:path";
import { renameWhenFree, writeAtomically } from "../system/atomicWrite";
import { isDigest, uniqueDigest } from "../system/digest";
import { userFolder } from "../system/userFolder";

let key: string | undefined;
let trouble: string | undefined;

export function storeKey(): string {
  const given = process.env.SELVAGE_CACHE_KEY;
  if (given) return given;
  try {
    key ??= readKey() ?? createKey();
  } catch (error) {
    trouble = `its key cannot be kept, so set SELVAGE_CACHE_KEY (${(error as Error).message})`;
    key = uniqueDigest();
  }
  return key;
}

/** Why no other process will believe what this one stores. */
export function keyTrouble(): string | undefined {
  storeKey();
  return trouble;
}

function keyFile(): string {
  return path.join(userFolder(), "cache-key");
}

function readKey(): string | undefined {
  const text = fs.existsSync(keyFile()) ? fs.readFileSync(keyFile(), "utf8") : "";
  return isDigest(text) ? text : undefined;
}

function createKey(): string {
  const file = keyFile();
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const write = (draft: string): void => fs.writeFileSync(draft, uniqueDigest(), { mode: 0o600 });
  writeAtomically(file, write, { place: placeIfFirst });
  return fs.readFileSync(file, "utf8");
}

/** Unlike a rename, a link fails where another process has come first. */
function placeIfFirst(draft: string, file: string): void {
  try {
    fs.linkSync(draft, file);
  } catch {
    if (!readKey()) renameWhenFree(draft, file);
  }
}
