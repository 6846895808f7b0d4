import fs from "node:fs";
import path from "node:path";
import {
  guessUserFolder,
  rUserFolder,
  userFolderNoteFile,
  type UserFolderNote,
} from "../../server/base/rUserFolder";
import { canonicalPath } from "../../server/base/spelling";
import { writeAtomically } from "../system/atomicWrite";

/** Keeps R's word on `~` for the checks and the language server, which do not start R. */
export function noteUserFolder(said: string): void {
  if (!path.isAbsolute(said)) return;
  const note: UserFolderNote = { guess: guessUserFolder(), answer: canonicalPath(said) };
  if (note.answer === rUserFolder()) return;
  const file = userFolderNoteFile();
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
    writeAtomically(file, JSON.stringify(note));
  } catch {
    // They go on with the guess. A run always has R's own `~`.
  }
}
