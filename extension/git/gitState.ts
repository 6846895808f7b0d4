// What git holds of a working tree, from three calls however many files are asked about.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { isFile, isInside, realLocation } from "../../server/base/paths";
import { isPointer, readContents } from "./contents";
import { algorithmOf, splitList, type Repository, type Tree } from "./repository";
import { changedUnseen, draftIndex } from "./staging";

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
  private changedPages?: Promise<Map<string, Buffer | undefined>>;
  private readonly hashed = new Map<string, Promise<string[]>>();
  /** File -> blob, in HEAD. */
  readonly blobs: Map<string, string>;

  private constructor(
    readonly repository: Repository,
    readonly head: string | undefined,
    readonly changes: Changes,
    readonly tree: Tree,
  ) {
    this.blobs = tree.blobs;
    for (const state of STATES) {
      for (const name of changes[state]) this.marks.set(name, state);
    }
  }

  /** `committed` are files that HEAD has as they are, though the index does not know it yet. */
  static async read(repository: Repository, committed: string[] = []): Promise<GitState> {
    const indexFile = committed.length > 0 ? await draftIndex(repository, committed) : undefined;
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
      "--ignore-submodules=dirty",
    ];
    const [status, tree, unseen] = await Promise.all([
      repository.run(["status", ...listing], { indexFile }),
      repository.treeOf("HEAD"),
      changedUnseen(repository, indexFile),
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
    changes.modified.push(...unseen);
    return new GitState(repository, head, changes, tree);
  }

  /** With `commit` in the place of HEAD, and without the changes in `folder`. */
  at(commit: string, folder?: string): GitState {
    const isKept = (name: string): boolean =>
      !folder || !isInside(folder, path.join(this.repository.root, name));
    const changes = { ...this.changes };
    for (const state of STATES) changes[state] = changes[state].filter(isKept);
    return new GitState(this.repository, commit, changes, this.tree);
  }

  stateOf(file: string): FileState {
    const place = realLocation(file);
    const name = this.repository.nameOf(place);
    if (name.startsWith("../") || path.isAbsolute(name)) return "outside";
    const isHeld = this.blobs.has(place) || this.tree.submodules.has(place);
    const own = this.marks.get(name) ?? (isHeld ? "committed" : undefined);
    if (own) return own;
    if (submoduleOf(this.tree, place)) return "outside";
    for (let end = name.lastIndexOf("/"); end > 0; end = name.lastIndexOf("/", end - 1)) {
      const inherited = this.marks.get(name.slice(0, end + 1));
      if (inherited) return inherited;
    }
    return "untracked";
  }

  /** The file as HEAD has it, from the disk where that is the same. */
  async readCommitted(file: string): Promise<Buffer | undefined> {
    const blob = this.blobOf(file);
    if (!blob) return undefined;
    const onDisk = this.stateOf(file) === "committed" && isFile(file) && fs.readFileSync(file);
    if (onDisk && !isPointer(onDisk)) return onDisk;
    // After a build every page differs, and they must not cost a call each.
    this.changedPages ??= this.readFromHead(
      [...this.marks.keys()]
        .filter((name) => /\.(html|json)$/.test(name))
        .map((name) => path.join(this.repository.root, name)),
    );
    const place = realLocation(file);
    const content =
      (await this.changedPages).get(place) ?? (await this.readFromHead([place])).get(place);
    if (content) return content;
    throw new UserError(
      `Git cannot give the committed ${this.repository.nameOf(place)}. If it is in Git LFS, run ` +
        '"git lfs pull"; otherwise "git fsck" tells what is damaged.',
    );
  }

  /** The blob that the file would be committed as. Undefined where it is gone. */
  async blobOnDisk(file: string): Promise<string | undefined> {
    if (this.stateOf(file) === "committed") return this.blobOf(file);
    if (!isFile(file)) return undefined;
    const blobs = this.hashed.get(file) ?? this.repository.blobsFor([realLocation(file)]);
    this.hashed.set(file, blobs);
    return (await blobs)[0];
  }

  /** Whether writing `content` to the file would leave it as HEAD has it. */
  hasCommitted(file: string, content: Buffer): boolean {
    const blob = this.blobOf(file);
    if (!blob) return false;
    const hash = createHash(algorithmOf(blob)).update(`blob ${content.length}\0`).update(content);
    if (hash.digest("hex") === blob) return true;
    // A filter may store it in another form.
    return (
      this.stateOf(file) === "committed" && isFile(file) && content.equals(fs.readFileSync(file))
    );
  }

  /** The file's blob in HEAD. */
  blobOf(file: string): string | undefined {
    return this.blobs.get(realLocation(file));
  }

  private async readFromHead(files: string[]): Promise<Map<string, Buffer | undefined>> {
    const wanted = files.flatMap((file) => {
      const object = this.blobs.get(file);
      return object ? [{ object, file }] : [];
    });
    const contents = await readContents(this.repository, wanted);
    return new Map(wanted.map(({ file }, index) => [file, contents[index]]));
  }
}

/** The folder of the submodule that `file` lies in. */
export function submoduleOf({ submodules }: Tree, file: string): string | undefined {
  return [...submodules.keys()].find((folder) => isInside(folder, file));
}
