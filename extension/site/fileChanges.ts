import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/document/errors";
import { renameWhenFree } from "../cache/rename";
import { statOf } from "../repro/paths";

export const DRAFT_PREFIX = ".selvage-draft-";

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
      if (statOf(file)?.isFile() && fs.readFileSync(file).equals(Buffer.from(content))) return;
      this.makeDirectory(path.dirname(file));
      const restore = restorerOf(file);
      replaceFile(file, content, statOf(file)?.isFile() ? statOf(file)?.mode : undefined);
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
    if (statOf(directory)) return;
    this.makeDirectory(path.dirname(directory));
    fs.mkdirSync(directory, { recursive: true });
    this.undoSteps.push(() => {
      if (statOf(directory) && fs.readdirSync(directory).length === 0) fs.rmdirSync(directory);
    });
  }
}

function restorerOf(file: string): () => void {
  const stat = statOf(file);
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
  return () => replaceFile(file, content, stat.mode);
}

export function replaceFile(file: string, content: Uint8Array | string, mode?: number): void {
  const draft = path.join(path.dirname(file), DRAFT_PREFIX + randomUUID());
  try {
    fs.writeFileSync(draft, content);
    if (mode !== undefined) fs.chmodSync(draft, mode);
    renameWhenFree(draft, file);
  } finally {
    if (statOf(draft)) fs.rmSync(draft);
  }
}

/** Node's message without the code before it and the draft's name after it. */
function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+),/.exec(message)?.[1] ?? message;
}
