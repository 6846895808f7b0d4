// What git holds of a working tree, from two calls however many files are asked about.
import fs from "node:fs";
import path from "node:path";
import { isFile, isInside, realLocation } from "../../server/base/paths";
import { splitList, type Repository } from "./repository";

export type FileState = "committed" | "staged" | "modified" | "untracked" | "ignored" | "outside";

/** Paths are as git spells them. An untracked or ignored folder ends in a slash. */
export interface Changes {
  staged: string[];
  modified: string[];
  untracked: string[];
  ignored: string[];
}

const STATES = ["ignored", "untracked", "staged", "modified"] as const;

/** After its two letters, a changed entry has six fields before the name, and an unmerged one eight. */
const STATUS_ENTRY = /^(?:([?!])|[1u] (.)(.)(?:(?<=^1...)(?: \S+){6}|(?: \S+){8})) (.+)/s;

export class GitState {
  private readonly marks = new Map<string, FileState>();
  private changedBlobs?: Promise<Map<string, Buffer>>;

  private constructor(
    readonly repository: Repository,
    readonly head: string | undefined,
    readonly changes: Changes,
    /** File -> blob, in HEAD. */
    readonly blobs: Map<string, string>,
  ) {
    for (const state of STATES) {
      for (const name of changes[state]) this.marks.set(name, state);
    }
  }

  /** `committed` are files that HEAD has as they are, though the index does not know it yet. */
  static async read(repository: Repository, committed: string[] = []): Promise<GitState> {
    const indexFile = committed.length > 0 ? await repository.draftIndex(committed) : undefined;
    try {
      return await GitState.readWith(repository, indexFile);
    } finally {
      if (indexFile) fs.rmSync(indexFile, { force: true });
    }
  }

  private static async readWith(repository: Repository, indexFile?: string): Promise<GitState> {
    const listing = [
      "--porcelain=v2",
      "--branch",
      "--no-ahead-behind",
      "-z",
      "--no-renames",
      "--ignored=matching",
      "--untracked-files=normal",
    ];
    const [status, blobs] = await Promise.all([
      repository.run(["status", ...listing], { indexFile }),
      repository.blobsIn("HEAD"),
    ]);
    const changes: Changes = { staged: [], modified: [], untracked: [], ignored: [] };
    let head: string | undefined;
    for (const entry of splitList(status)) {
      head ??= /^# branch\.oid ([\da-f]+)$/.exec(entry)?.[1];
      const [, mark, inIndex, inTree, name] = STATUS_ENTRY.exec(entry) ?? [];
      if (!name || /(^|\/)\.selvage\//.test(name)) continue;
      if (mark) changes[mark === "?" ? "untracked" : "ignored"].push(name);
      if (inIndex && inIndex !== ".") changes.staged.push(name);
      if (inTree && inTree !== ".") changes.modified.push(name);
    }
    return new GitState(repository, head, changes, blobs);
  }

  /** With `commit` in the place of HEAD, and without the changes in `folder`. */
  at(commit: string, folder?: string): GitState {
    const isKept = (name: string): boolean =>
      !folder || !isInside(folder, path.join(this.repository.root, name));
    const changes = { ...this.changes };
    for (const state of STATES) changes[state] = changes[state].filter(isKept);
    return new GitState(this.repository, commit, changes, this.blobs);
  }

  stateOf(file: string): FileState {
    const name = this.nameOf(file);
    if (name.startsWith("../") || path.isAbsolute(name)) return "outside";
    const own = this.marks.get(name) ?? (this.blobOf(file) ? "committed" : undefined);
    if (own) return own;
    for (let end = name.lastIndexOf("/"); end > 0; end = name.lastIndexOf("/", end - 1)) {
      const inherited = this.marks.get(name.slice(0, end + 1));
      if (inherited) return inherited;
      // A submodule, which this repository does not look into.
      if (this.blobs.has(path.join(this.repository.root, name.slice(0, end)))) return "outside";
    }
    return "untracked";
  }

  /** The file as HEAD has it, from the disk where that is the same. */
  async readCommitted(file: string): Promise<Buffer | undefined> {
    const blob = this.blobOf(file);
    if (!blob) return undefined;
    if (this.stateOf(file) === "committed" && isFile(file)) return fs.readFileSync(file);
    // After a build every page differs, and they must not cost a call each.
    this.changedBlobs ??= this.repository.readBlobs(
      [...this.marks.keys()]
        .filter((name) => /\.(html|json)$/.test(name))
        .flatMap((name) => this.blobs.get(path.join(this.repository.root, name)) ?? []),
    );
    return (await this.changedBlobs).get(blob) ?? this.repository.readBlob(blob);
  }

  /** The file's blob in HEAD. */
  blobOf(file: string): string | undefined {
    return this.blobs.get(realLocation(file));
  }

  private nameOf(file: string): string {
    return this.repository.nameOf(realLocation(file));
  }
}
