// What git holds of a working tree, from three calls however many files are asked about.
import path from "node:path";
import { splitList, type Repository } from "./git";
import { realLocation } from "./paths";

export type FileState = "committed" | "staged" | "modified" | "untracked" | "ignored" | "outside";

/** Paths are as git spells them. An untracked or ignored folder ends in a slash. */
export interface Changes {
  staged: string[];
  modified: string[];
  untracked: string[];
  ignored: string[];
}

export class GitState {
  private readonly marks = new Map<string, FileState>();

  private constructor(
    readonly repository: Repository,
    readonly head: string | undefined,
    readonly changes: Changes,
    /** Name -> blob, in HEAD. */
    private readonly blobs: Map<string, string>,
  ) {
    for (const state of ["ignored", "untracked", "staged", "modified"] as const) {
      for (const name of changes[state]) this.marks.set(name, state);
    }
  }

  static async read(repository: Repository): Promise<GitState> {
    const listing = [
      "--porcelain",
      "-z",
      "--no-renames",
      "--ignored=matching",
      "--untracked-files=normal",
    ];
    const [head, status, tree] = await Promise.all([
      repository.head(),
      repository.run(["status", ...listing]),
      repository.ask(["ls-tree", "-r", "-z", "--full-tree", "HEAD"]),
    ]);
    const changes: Changes = { staged: [], modified: [], untracked: [], ignored: [] };
    for (const entry of splitList(status)) {
      const [inIndex, inTree, name] = [entry[0], entry[1], entry.slice(3)];
      if (/(^|\/)\.selvage\//.test(name)) continue;
      if (inIndex === "?") changes.untracked.push(name);
      else if (inIndex === "!") changes.ignored.push(name);
      else {
        if (inIndex !== " ") changes.staged.push(name);
        if (inTree !== " ") changes.modified.push(name);
      }
    }
    const blobs = splitList(tree ?? "").map((entry): [string, string] => {
      const tab = entry.indexOf("\t");
      return [entry.slice(tab + 1), entry.slice(0, tab).split(" ")[2] as string];
    });
    return new GitState(repository, head, changes, new Map(blobs));
  }

  stateOf(file: string): FileState {
    const name = this.nameOf(file);
    if (name.startsWith("../") || path.isAbsolute(name)) return "outside";
    const own = this.marks.get(name) ?? (this.blobs.has(name) ? "committed" : undefined);
    if (own) return own;
    for (let end = name.lastIndexOf("/"); end > 0; end = name.lastIndexOf("/", end - 1)) {
      const inherited = this.marks.get(name.slice(0, end + 1));
      if (inherited) return inherited;
      // A submodule, which this repository does not look into.
      if (this.blobs.has(name.slice(0, end))) return "outside";
    }
    return "untracked";
  }

  /** The file's blob in HEAD. */
  blobOf(file: string): string | undefined {
    return this.blobs.get(this.nameOf(file));
  }

  private nameOf(file: string): string {
    return this.repository.nameOf(realLocation(file));
  }
}
