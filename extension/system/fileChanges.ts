import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt } from "../../server/base/paths";
import { writeAtomically } from "./atomicWrite";

export interface OutputFile {
  /** Absolute path. */
  file: string;
  content: Uint8Array | string;
}

/** Writes and removals that can be taken back. No reader ever sees half a file. */
export class FileChanges {
  private readonly undoSteps: (() => void)[] = [];

  write({ file, content }: OutputFile): void {
    try {
      if (entryAt(file)?.isFile() && fs.readFileSync(file).equals(Buffer.from(content))) return;
      this.makeDirectory(path.dirname(file));
      const restore = restorerOf(file);
      writeAtomically(file, content, {
        mode: entryAt(file)?.isFile() ? entryAt(file)?.mode : undefined,
      });
      this.undoSteps.push(restore);
    } catch (error) {
      throw new UserError(`Cannot write ${file}: ${causeOf(error)}`);
    }
  }

  remove(file: string): void {
    try {
      const restore = restorerOf(file);
      fs.rmSync(file, { force: true });
      this.undoSteps.push(restore);
    } catch (error) {
      throw new UserError(`Cannot remove ${file}: ${causeOf(error)}`);
    }
  }

  undo(): void {
    for (const step of this.undoSteps.splice(0).reverse()) step();
  }

  private makeDirectory(directory: string): void {
    if (entryAt(directory)) return;
    this.makeDirectory(path.dirname(directory));
    fs.mkdirSync(directory, { recursive: true });
    this.undoSteps.push(() => {
      if (entryAt(directory) && fs.readdirSync(directory).length === 0) fs.rmdirSync(directory);
    });
  }
}

function restorerOf(file: string): () => void {
  const stat = entryAt(file);
  if (!stat) return () => fs.rmSync(file, { force: true });
  if (stat.isSymbolicLink()) {
    const target = fs.readlinkSync(file);
    return () => {
      fs.rmSync(file, { force: true });
      fs.symlinkSync(target, file);
    };
  }
  if (!stat.isFile()) throw new Error(stat.isDirectory() ? "it is a folder" : "it is not a file");
  const content = fs.readFileSync(file);
  return () => writeAtomically(file, content, { mode: stat.mode });
}

/** Node's message without the code before it and the draft's name after it. */
function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const [, code = "", cause = message] = /^(E[A-Z]+): ([^,]+),/.exec(message) ?? [];
  const mayBeOpen = process.platform === "win32" && ["EPERM", "EBUSY"].includes(code);
  return mayBeOpen ? `${cause}. If another program has it open, close it there` : cause;
}
