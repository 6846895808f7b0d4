import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt, isInside, realPath } from "../../server/base/paths";
import { GitFailure, readFromGit, runGit, type GitOptions } from "./gitProcess";

export class NoRepository extends UserError {
  /** `directory` is where a repository would belong. */
  constructor(readonly directory: string) {
    super(`${directory} is not in a git repository. Run "git init" there first.`);
  }
}

/** Of the indexes that Selvage keeps beside the user's for a moment. */
export const INDEX_PREFIX = "selvage-index-";

/** A clone that borrows this repository's objects, and changes nothing in it. */
export async function cloneAt(source: Repository, commit: string, folder: string): Promise<void> {
  await source.run(["clone", "--quiet", "--shared", "--no-checkout", "--", source.root, folder]);
  await runGit(folder, ["checkout", "--quiet", "--detach", commit], {});
}

export async function initRepository(directory: string): Promise<void> {
  await runGit(directory, ["init"], {});
}

/** Where HEAD is. It has no commit before the first, and no branch where it is detached. */
export interface Position {
  commit?: string;
  tree?: string;
  /** The branch's full name. */
  branchRef?: string;
}

/** A working tree. Its methods take and give absolute paths, with links resolved. */
export class Repository {
  private constructor(
    readonly root: string,
    /** That of this worktree or submodule, where its HEAD and index are. */
    readonly gitDirectory: string,
  ) {}

  /** The repository that holds `directory`, if any. */
  static async find(directory: string): Promise<Repository | undefined> {
    try {
      const args = ["rev-parse", "--show-toplevel", "--absolute-git-dir"];
      const [root = "", gitDirectory = ""] = (await runGit(directory, args, {})).split("\n");
      return new Repository(realPath(root), realPath(gitDirectory));
    } catch (error) {
      // Git's words depend on the locale. With a .git in sight, it has some other complaint.
      if (error instanceof GitFailure && !enclosingWorkTree(realPath(directory))) return undefined;
      throw error;
    }
  }

  async run(args: string[], options: GitOptions = {}): Promise<string> {
    return (await runGit(this.root, args, options)).replace(/\n$/, "");
  }

  /** For commands whose failure means "no". */
  async ask(args: string[], options: GitOptions = {}): Promise<string | undefined> {
    try {
      return await this.run(args, options);
    } catch (error) {
      if (error instanceof GitFailure) return undefined;
      throw error;
    }
  }

  /** `object` is a blob's id or `COMMIT:PATH`. */
  async readBlob(object: string): Promise<Buffer | undefined> {
    return (await this.readBlobs([object])).get(object);
  }

  /** Those that exist, as they are stored: no filter of the repository's runs. */
  async readBlobs(objects: string[]): Promise<Map<string, Buffer>> {
    const asked = objects.filter((object) => !object.includes("\n"));
    const input = asked.map((object) => `${object}\n`).join("");
    const stdout = await readFromGit(this.root, ["cat-file", "--batch"], { input });
    const blobs = new Map<string, Buffer>();
    let start = 0;
    for (const object of asked) {
      const end = stdout.indexOf("\n", start);
      const [, type, size] =
        /^[\da-f]+ (\w+) (\d+)$/.exec(stdout.toString("utf8", start, end)) ?? [];
      start = size ? end + Number(size) + 2 : end + 1;
      if (type === "blob") blobs.set(object, stdout.subarray(end + 1, start - 1));
    }
    return blobs;
  }

  /** Undefined before the first commit. */
  head(): Promise<string | undefined> {
    return this.ask(["rev-parse", "--quiet", "--verify", "HEAD"]);
  }

  /** The commit that a tag, branch or other revision names. */
  async commitOf(revision: string): Promise<string | undefined> {
    if (revision.startsWith("-")) return undefined;
    return this.ask(["rev-parse", "--quiet", "--verify", `${revision}^{commit}`]);
  }

  /** File -> blob, for all that a commit holds. */
  async blobsIn(commit: string): Promise<Map<string, string>> {
    const listing = await this.ask(["ls-tree", "-r", "-z", "--full-tree", commit]);
    return new Map(
      splitList(listing ?? "").map((entry) => {
        const tab = entry.indexOf("\t");
        return [
          path.join(this.root, entry.slice(tab + 1)),
          entry.slice(0, tab).split(" ")[2] as string,
        ];
      }),
    );
  }

  async position(): Promise<Position> {
    const question = ["rev-parse", "HEAD", "HEAD^{tree}", "--symbolic-full-name", "HEAD"];
    const [commit, tree, name] = (await this.ask(question))?.split("\n") ?? [];
    const branchRef = name?.startsWith("refs/heads/")
      ? name
      : await this.ask(["symbolic-ref", "--quiet", "HEAD"]);
    return { commit, tree, branchRef };
  }

  /** Newest first. */
  async tags(): Promise<string[]> {
    const options = ["--sort=-creatordate", "--format=%(refname:strip=2)"];
    return (await this.run(["for-each-ref", ...options, "refs/tags"])).split("\n").filter(Boolean);
  }

  async hasRemote(): Promise<boolean> {
    return !!(await this.run(["remote"]));
  }

  /** Git's settings, with section and key names in lower case. */
  async config(): Promise<Map<string, string>> {
    const entries = splitList(await this.run(["config", "--list", "-z"]));
    return new Map(
      entries.map((entry) => {
        const [key = "", ...value] = entry.split("\n");
        return [key, value.join("\n")];
      }),
    );
  }

  /** Whether `file` belongs to this repository, and not to a submodule or to none. */
  holds(file: string): boolean {
    return (
      isInside(this.root, file) &&
      enclosingWorkTree(path.dirname(file), this.root) === undefined &&
      !/(^|\/)\.git(\/|$)/i.test(this.nameOf(file))
    );
  }

  /** The file's path as git spells it. */
  nameOf(file: string): string {
    return path.relative(this.root, file).split(path.sep).join("/");
  }

  /** Arguments that name exactly these files, whatever characters their names hold. */
  pathspecs(files: string[]): string[] {
    return ["--", ...files.map((file) => `:(literal)${this.nameOf(file)}`)];
  }

  /** The files of a listing made with `-z`. */
  filesOf(listing: string): string[] {
    return splitList(listing).map((name) => path.join(this.root, name));
  }

  /** Those of `files` that are untracked and that git is told to ignore. */
  async ignored(files: string[]): Promise<string[]> {
    // This command takes no literal pathspecs; "./" keeps a leading colon from being read as magic.
    const input = files.map((file) => `./${this.nameOf(file)}\0`).join("");
    if (!input) return [];
    return this.filesOf((await this.ask(["check-ignore", "-z", "--stdin"], { input })) ?? "");
  }

  /** Those of `files` that differ from the index, where git has been told not to look. */
  async changedUnseen(files: string[]): Promise<string[]> {
    const marked = splitList(await this.run(["ls-files", "-v", "-s", "-z"])).flatMap((entry) => {
      const [, blob, name = ""] = /^[^H] \d+ (\w+) \d\t(.*)/s.exec(entry) ?? [];
      const file = path.join(this.root, name);
      return blob && files.includes(file) && entryAt(file) ? [{ file, blob }] : [];
    });
    if (marked.length === 0) return [];
    const blobs = (
      await this.run(["hash-object", "--", ...marked.map(({ file }) => this.nameOf(file))])
    ).split("\n");
    return marked.filter(({ blob }, index) => blob !== blobs[index]).map(({ file }) => file);
  }

  /** Makes an index agree with HEAD about `files`, and no others. */
  async resetIndex(files: string[], indexFile?: string): Promise<void> {
    const input = this.pathspecs(files).slice(1).join("\0");
    const args = ["reset", "--quiet", "--pathspec-from-file=-", "--pathspec-file-nul", "HEAD"];
    if (input) await this.run(args, { input, indexFile });
  }

  /** A copy of the user's index, in which `files` are as in HEAD. The caller removes it. */
  async draftIndex(files: string[], name = INDEX_PREFIX + randomUUID()): Promise<string> {
    const [own, draft] = [
      path.join(this.gitDirectory, "index"),
      path.join(this.gitDirectory, name),
    ];
    if (entryAt(own)) fs.cpSync(own, draft, { preserveTimestamps: true });
    await this.resetIndex(files, draft);
    return draft;
  }
}

export function splitList(listing: string): string[] {
  return listing.split("\0").filter(Boolean);
}

/** The nearest folder with a .git in it, from `directory` up to but not including `limit`. */
export function enclosingWorkTree(directory: string, limit?: string): string | undefined {
  if (directory === limit) return undefined;
  if (entryAt(path.join(directory, ".git"))) return directory;
  const parent = path.dirname(directory);
  return parent === directory ? undefined : enclosingWorkTree(parent, limit);
}
