import fs from "node:fs";
import { displayPath, UserError } from "../../server/base/errors";
import { isFile } from "../../server/base/paths";

/** The content of source files at one moment, to prove that what is committed is what ran. */
export class SourceSnapshot {
  private readonly contents = new Map<string, Buffer>();

  /** `base` is the folder from which messages name files. */
  constructor(private readonly base: string) {}

  has(file: string): boolean {
    return this.contents.has(file);
  }

  /** Keeps the earlier content of a file that it already has. */
  add(files: string[]): void {
    for (const file of files) {
      if (!this.has(file) && isFile(file)) this.contents.set(file, fs.readFileSync(file));
    }
  }

  checkUnchanged(files: string[]): void {
    const changed = files.find(
      (file) => !isFile(file) || !this.contents.get(file)?.equals(fs.readFileSync(file)),
    );
    if (!changed) return;
    throw new UserError(
      `${displayPath(changed, this.base)} changed while it was being published, so nothing was ` +
        "published. Publish again.",
    );
  }
}
