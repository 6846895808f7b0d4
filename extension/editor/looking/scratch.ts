import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { createScratchFolder } from "../../system/supervision";

const MOST_TABLES = 20;

/** Files for the views. Nothing is made until one is needed. */
export class Scratch {
  private folder?: ReturnType<typeof createScratchFolder>;
  private readonly tables: string[] = [];

  readonly newFile = (): string =>
    path.join((this.folder ??= createScratchFolder()).path, randomUUID());

  /** A grid has loaded its table long before that many more are opened. */
  readonly newTableFolder = (): string => {
    const folder = this.newFile();
    fs.mkdirSync(folder, { recursive: true });
    this.tables.push(folder);
    for (const old of this.tables.splice(0, this.tables.length - MOST_TABLES))
      fs.rm(old, { recursive: true, force: true }, () => undefined);
    return folder;
  };

  dispose(): void {
    // The watchdog removes what is left.
    this.folder?.remove().catch(() => undefined);
  }
}
