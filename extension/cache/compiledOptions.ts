// Compiled code reads an option where no hook sees it, but it has to spell the option's name.
import fs from "node:fs";
import path from "node:path";
import { namesIn, statOf } from "../../server/base/paths";
import { signatureOf } from "../system/fileHashes";

const answers = new Map<string, boolean>();

export function isNamedInCompiledCode(library: string, owner: string, option: string): boolean {
  return filesIn(path.join(library, owner, "libs")).some(({ file, stats }) => {
    const question = JSON.stringify([file, signatureOf(stats), option]);
    if (!answers.has(question)) answers.set(question, spells(file, option));
    return answers.get(question);
  });
}

/** Windows keeps a folder for each architecture. */
function filesIn(folder: string): { file: string; stats: fs.Stats }[] {
  return namesIn(folder).flatMap((name) => {
    const file = path.join(folder, name);
    const stats = statOf(file);
    return stats?.isDirectory() ? filesIn(file) : stats ? { file, stats } : [];
  });
}

function spells(file: string, option: string): boolean {
  try {
    // A linker may keep one string as the end of another.
    return fs.readFileSync(file).includes(`${option}\0`);
  } catch {
    return true;
  }
}
