// A stand-in for the notebook's folder, made of links. `render()` writes beside its input, and
// deletes there too; in here it finds the user's files by their usual paths and can harm none.
import fs from "node:fs";
import path from "node:path";
import { displayPath } from "../../../server/base/errors";
import { entryAt, isInside, kindOf, namesIn, statOf } from "../../../server/base/paths";

/** Where links cannot be made, a larger file is taken for data, which no format reads. */
const LARGEST_COPY = 50 * 2 ** 20;

export interface MadeFile {
  /** From the notebook's folder, with forward slashes. */
  path: string;
  content: Uint8Array;
}

export class Shadow {
  /** Stands for the notebook's folder. */
  readonly folder: string;
  private readonly top: string;
  /** What was put here other than as a link, and when. */
  private readonly given = new Map<string, number>();

  /** `height` is how many folders above `real` must be there too. */
  constructor(
    private readonly scratch: string,
    private readonly real: string,
    height: number,
  ) {
    this.top = path.resolve(real, ...Array<string>(height).fill(".."));
    this.folder = path.join(scratch, path.relative(this.top, real));
    this.open(this.folder);
  }

  /** Gives `render()` a place of its own for each name that it may write: those from `stem`. */
  protect(stem: string, outputs: string[]): void {
    for (const name of namesIn(this.folder)) {
      const file = path.join(this.folder, name);
      if (outputs.includes(name)) this.remove(file);
      else if (name.startsWith(`${stem}.`) && kindOf(file) === "file") {
        this.remove(file);
        this.copy(path.join(this.real, name), file);
      }
    }
  }

  /** `name` is a path from the notebook's folder. */
  write(name: string, content: Uint8Array | string): void {
    const file = path.resolve(this.folder, name);
    if (!isInside(this.scratch, file)) return;
    this.open(path.dirname(file));
    this.remove(file);
    fs.writeFileSync(file, content);
    this.given.set(file, fs.statSync(file).mtimeMs);
  }

  has(name: string): boolean {
    return kindOf(path.resolve(this.folder, name)) !== "missing";
  }

  /** What has been written in the notebook's folder since. */
  madeFiles(folder = this.folder): MadeFile[] {
    return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const file = path.join(folder, entry.name);
      if (entry.isDirectory()) return this.madeFiles(file);
      if (!entry.isFile() || this.given.get(file) === fs.statSync(file).mtimeMs) return [];
      return { path: displayPath(file, this.folder), content: fs.readFileSync(file) };
    });
  }

  /** Makes `folder` a real one, which holds a link to each entry of the user's. */
  private open(folder: string): void {
    if (entryAt(folder)?.isDirectory()) return;
    if (folder !== this.scratch) this.open(path.dirname(folder));
    this.remove(folder);
    fs.mkdirSync(folder);
    const original = path.join(this.top, path.relative(this.scratch, folder));
    for (const name of namesIn(original))
      this.link(path.join(original, name), path.join(folder, name));
  }

  private link(original: string, file: string): void {
    try {
      fs.symlinkSync(original, file, kindOf(original) === "directory" ? "junction" : "file");
    } catch {
      // Windows lets few users link to a file.
      this.copy(original, file);
    }
  }

  private copy(original: string, file: string): void {
    if ((statOf(original)?.size ?? Infinity) > LARGEST_COPY) return;
    try {
      fs.copyFileSync(original, file, fs.constants.COPYFILE_FICLONE);
      this.given.set(file, fs.statSync(file).mtimeMs);
    } catch {
      // If the format needs it, pandoc will say so.
    }
  }

  /** Of a link, only the link. */
  private remove(file: string): void {
    if (entryAt(file)) fs.unlinkSync(file);
  }
}
