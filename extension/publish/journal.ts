// What a publish has done so far, kept in git's folder so that the next command can finish or undo
// it after a kill. It is also the lock that keeps two publishes apart.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt, isInside, namesIn, realPath } from "../../server/base/paths";
import { enclosingWorkTree, type Repository } from "../git/repository";
import { INDEX_PREFIX } from "../git/staging";
import { GitTransaction, type TransactionState } from "../git/transaction";
import { DRAFT_PREFIX, writeAtomically } from "../system/atomicWrite";
import { digestBytes } from "../system/digest";
import type { OutputFile } from "../system/fileChanges";

interface Entries {
  format: 1;
  host: string;
  pid: number;
  git?: TransactionState;
  /** `written` is the hash of the new content, absent for a removal. Backups go by position. */
  files: { file: string; written?: string; link?: string }[];
  folders: string[];
  /** Both commits are made, and only the user's index is behind. */
  isCommitted?: boolean;
}

const DAY_MS = 86_400_000;

function folderOf({ gitDirectory }: Pick<Repository, "gitDirectory">): string {
  return path.join(gitDirectory, "selvage-publish");
}

export class Journal {
  private constructor(
    private readonly repository: Repository,
    private readonly entries: Entries,
  ) {}

  static open(repository: Repository): Journal {
    try {
      fs.mkdirSync(folderOf(repository));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST")
        throw new UserError(
          `Cannot write to ${repository.gitDirectory}: ${(error as Error).message}`,
        );
      throw new UserError(
        `Another publish is under way. If none is, delete ${folderOf(repository)}.`,
      );
    }
    const entries: Entries = {
      format: 1,
      host: os.hostname(),
      pid: process.pid,
      files: [],
      folders: [],
    };
    const journal = new Journal(repository, entries);
    journal.note({});
    return journal;
  }

  /** Spares most commands a call to git. In a worktree or submodule, .git is a file. */
  static mayExistAround(directory: string): boolean {
    const root = enclosingWorkTree(realPath(directory));
    const gitDirectory = path.join(root ?? "", ".git");
    return (
      !!root && (!entryAt(gitDirectory)?.isDirectory() || !!entryAt(folderOf({ gitDirectory })))
    );
  }

  /** Mends what a killed publish left, and says what it did. */
  static async recover(repository: Repository): Promise<string | undefined> {
    const folder = folderOf(repository);
    const age = Date.now() - (entryAt(folder)?.mtimeMs ?? NaN);
    if (Number.isNaN(age)) return undefined;
    const file = path.join(folder, "journal.json");
    if (!entryAt(file)) {
      if (age > 2000) fs.rmSync(folder, { recursive: true, force: true });
      return undefined;
    }
    const entries = JSON.parse(fs.readFileSync(file, "utf8")) as Entries;
    if (entries.format !== 1 || entries.host !== os.hostname() || isRunning(entries.pid))
      return undefined;
    const journal = new Journal(repository, entries);
    const transaction = entries.git && new GitTransaction(repository, entries.git);
    let outcome = "A publish was cut off, and has been undone.";
    if (entries.isCommitted) {
      if (entries.git?.tip === (await repository.head())) await transaction?.finish();
      outcome = "A publish was cut off after its commits, and has been finished.";
    } else if ((await transaction?.rollBack({ mayBeRunning: true })) ?? true)
      journal.restoreFiles();
    else
      outcome =
        'A publish was cut off, and commits were made since. They are kept; check "git status".';
    journal.close();
    return outcome;
  }

  note(changes: Partial<Pick<Entries, "git" | "isCommitted">>): void {
    const text = JSON.stringify(Object.assign(this.entries, changes));
    writeAtomically(path.join(folderOf(this.repository), "journal.json"), text);
  }

  /** Call it before the files are touched. */
  backUp(outputs: OutputFile[], removals: string[]): void {
    const { files, folders } = this.entries;
    const written = outputs.map(({ file, content }) => ({ file, written: digestBytes(content) }));
    for (const entry of [...removals.map((file) => ({ file })), ...written]) {
      const stats = entryAt(entry.file);
      if (stats?.isFile()) fs.copyFileSync(entry.file, this.backupOf(files.length));
      files.push({
        ...entry,
        link: stats?.isSymbolicLink() ? fs.readlinkSync(entry.file) : undefined,
      });
      for (let folder = path.dirname(entry.file); !entryAt(folder); folder = path.dirname(folder))
        folders.push(folder);
    }
    this.note({});
  }

  /** A file that someone else has changed since stays as it is. */
  restoreFiles(): void {
    const { files, folders } = this.entries;
    for (const [index, { file, written, link }] of [...files.entries()].reverse()) {
      if (!isInside(this.repository.root, file)) continue;
      const stats = entryAt(file);
      const present = stats?.isFile() ? digestBytes(fs.readFileSync(file)) : stats && "other";
      if (present !== written) continue;
      const backup = this.backupOf(index);
      if (entryAt(path.dirname(file)) === undefined)
        fs.mkdirSync(path.dirname(file), { recursive: true });
      if (entryAt(backup))
        writeAtomically(file, fs.readFileSync(backup), { mode: entryAt(backup)?.mode });
      else fs.rmSync(file, { force: true });
      if (link) fs.symlinkSync(link, file);
    }
    for (const folder of new Set(files.map(({ file }) => path.dirname(file)))) {
      const drafts = namesIn(folder).filter((name) => name.startsWith(DRAFT_PREFIX));
      for (const name of drafts) fs.rmSync(path.join(folder, name), { force: true });
    }
    for (const folder of folders.sort().reverse())
      if (entryAt(folder) && namesIn(folder).length === 0) fs.rmdirSync(folder);
  }

  close(): void {
    const { gitDirectory } = this.repository;
    fs.rmSync(path.join(folderOf(this.repository), "journal.json"), { force: true });
    fs.rmSync(folderOf(this.repository), { recursive: true, force: true });
    for (const name of namesIn(gitDirectory).filter((each) => each.startsWith(INDEX_PREFIX))) {
      const file = path.join(gitDirectory, name);
      if (Date.now() - (entryAt(file)?.ctimeMs ?? 0) > DAY_MS) fs.rmSync(file, { force: true });
    }
  }

  private backupOf(index: number): string {
    return path.join(folderOf(this.repository), String(index));
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
