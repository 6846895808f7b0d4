// What `~` means to R, for code that reads a notebook without starting R.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { canonicalPath } from "./spelling";

/** What R said, where that was not the guess. It counts for as long as the guess stays the same. */
export interface UserFolderNote {
  guess: string;
  answer: string;
}

export function userFolderNoteFile(): string {
  return path.join(os.homedir(), ".config", "selvage", "r-user-folder.json");
}

/** R's own rule, but for Windows' Documents, which OneDrive or an administrator may have moved. */
export function guessUserFolder(): string {
  if (process.platform !== "win32") return canonicalPath(os.homedir());
  const { R_USER, HOME } = process.env;
  return canonicalPath(R_USER || HOME || path.join(os.homedir(), "Documents"));
}

export function rUserFolder(): string {
  const guess = guessUserFolder();
  try {
    const note = JSON.parse(fs.readFileSync(userFolderNoteFile(), "utf8")) as UserFolderNote;
    return note.guess === guess && path.isAbsolute(note.answer) ? note.answer : guess;
  } catch {
    return guess;
  }
}

export function expandTilde(file: string): string {
  return /^~($|[\\/])/.test(file) ? rUserFolder() + file.slice(1) : file;
}
