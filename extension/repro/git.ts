import path from "node:path";
import { simpleGit } from "simple-git";
import { UserError } from "../../server/document/errors";
import { isInside, realPath, statOf } from "./paths";

export class NoRepository extends UserError {
  /** `directory` is where a repository would belong. */
  constructor(readonly directory: string) {
    super(`${directory} is not in a git repository. Run "git init" there, then publish again.`);
  }
}

/** Git ran and refused. */
export class GitFailure extends UserError {
  constructor(
    command: string,
    /** What git and its hooks printed, without the secrets of remote addresses. */
    readonly output: string,
  ) {
    super(`git ${command} failed${output && `:\n${output}`}`);
  }
}

export interface GitOptions {
  input?: string;
  /** An index to use in place of the user's. */
  indexFile?: string;
  signal?: AbortSignal;
}

/** Set by git for its hooks. They would point our commands at another repository or index. */
const locationVariable = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|\w+_PATHSPECS)$/i;

async function runGit(directory: string, args: string[], options: GitOptions): Promise<string> {
  const inherited = Object.entries(process.env).filter(([name]) => !locationVariable.test(name));
  const environment = {
    ...Object.fromEntries(inherited),
    // Reading must not rewrite the user's index.
    GIT_OPTIONAL_LOCKS: "0",
    ...(options.indexFile && { GIT_INDEX_FILE: options.indexFile }),
  };
  const git = simpleGit({
    baseDir: directory,
    abort: options.signal,
    input: () => options.input,
    // Git and the user's hooks must behave as they do in the user's own terminal.
    allowEnvironment: Object.keys(environment),
    unsafe: { allowAbbreviatedOptions: true },
    completion: { onExit: 2000 },
    // By default a failure that prints nothing, such as a silent hook's, counts as success.
    errors: (error, { exitCode, stdOut, stdErr }) =>
      exitCode === 0 ? error : Buffer.concat([...stdOut, ...stdErr, Buffer.from("\n")]),
  });
  try {
    return await git.env(environment).raw(args);
  } catch (error) {
    const output = error instanceof Error ? error.message : String(error);
    if (/\bspawn git ENOENT\b/.test(output)) {
      throw new UserError(
        "Git is not installed, or not on the PATH. Install it from https://git-scm.com to publish.",
      );
    }
    throw new GitFailure(args[0] ?? "", output.replace(/(:\/\/)[^\s/]*@/g, "$1").trim());
  }
}

export async function initRepository(directory: string): Promise<void> {
  await runGit(directory, ["init"], {});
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

  /** `object` is `COMMIT:PATH`. The bytes are as stored: no filter of the repository's runs. */
  async readBlob(object: string): Promise<Buffer | undefined> {
    if (object.startsWith("-")) return undefined;
    const content = simpleGit(this.root).binaryCatFile(["blob", object]) as Promise<Buffer>;
    return content.catch(() => undefined);
  }

  /** Undefined before the first commit. */
  head(): Promise<string | undefined> {
    return this.ask(["rev-parse", "--quiet", "--verify", "HEAD"]);
  }

  /** The full name of the current branch; undefined where HEAD is detached. */
  branchRef(): Promise<string | undefined> {
    return this.ask(["symbolic-ref", "--quiet", "HEAD"]);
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

  /** The files that HEAD has in or below `folders`. */
  async committedIn(folders: string[]): Promise<string[]> {
    const args = ["ls-tree", "-r", "-z", "--name-only", "HEAD", ...this.pathspecs(folders)];
    return this.filesOf((await this.ask(args)) ?? "");
  }

  /** Those of `files` that are new, modified or staged. */
  async uncommitted(files: string[]): Promise<string[]> {
    const args = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=all"];
    const entries = splitList(await this.run([...args, ...this.pathspecs(files)]));
    const names = new Set(entries.map((entry) => entry.slice("XY ".length)));
    return files.filter((file) => names.has(this.nameOf(file)));
  }
}

export function splitList(listing: string): string[] {
  return listing.split("\0").filter(Boolean);
}

/** The nearest folder with a .git in it, from `directory` up to but not including `limit`. */
function enclosingWorkTree(directory: string, limit?: string): string | undefined {
  if (directory === limit) return undefined;
  if (statOf(path.join(directory, ".git"))) return directory;
  const parent = path.dirname(directory);
  return parent === directory ? undefined : enclosingWorkTree(parent, limit);
}
