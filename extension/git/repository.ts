import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt, isInside, realPath } from "../../server/base/paths";
import { GitFailure, runGit, type GitOptions } from "./gitProcess";

export class NoRepository extends UserError {
  /** `directory` is where a repository would belong. */
  constructor(readonly directory: string) {
    const aside = process.env.GIT_DIR ? " Selvage goes by the folder, and not by GIT_DIR." : "";
    super(`${directory} is not in a git repository. Run "git init" there first.${aside}`);
  }
}

export async function initRepository(directory: string): Promise<void> {
  await runGit(directory, ["init"]);
}

/** Where HEAD is. It has no commit before the first, and no branch where it is detached. */
export interface Position {
  commit?: string;
  tree?: string;
  /** The branch's full name. */
  branchRef?: string;
}

/** What a commit holds. */
export interface Tree {
  /** File -> blob. */
  blobs: Map<string, string>;
  /** Folder -> commit. */
  submodules: Map<string, string>;
}

const SUBMODULE_MODE = "160000";

/** A working tree. Its methods take and give absolute paths, with links resolved. */
export class Repository {
  private constructor(
    readonly root: string,
    /** That of this worktree or submodule, where its HEAD and index are. */
    readonly gitDirectory: string,
    /** That which all worktrees share, where the tags are. */
    readonly commonDirectory: string,
    /** Its history is cut off, so a commit that it lacks may well exist. */
    readonly isShallow: boolean,
  ) {}

  /** The repository that holds `directory`, if any. */
  static async find(directory: string): Promise<Repository | undefined> {
    const start = realPath(directory);
    try {
      const places = ["--show-toplevel", "--absolute-git-dir", "--git-common-dir"];
      const answer = await runGit(start, ["rev-parse", ...places, "--is-shallow-repository"]);
      const [root = "", own = "", common = "", isShallow] = answer.toString().split("\n");
      const shared = realPath(path.resolve(start, common));
      return new Repository(realPath(root), realPath(own), shared, isShallow === "true");
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      // Git's words depend on the locale. With a .git in sight, it has some other complaint.
      const root = enclosingWorkTree(start);
      if (!root) return undefined;
      throw new UserError(`Git cannot use the repository ${root}:\n${error.output}`);
    }
  }

  async run(args: string[], options: GitOptions = {}): Promise<string> {
    return (await runGit(this.root, args, options)).toString().replace(/\n$/, "");
  }

  /** For commands that say "no" by the exit status 1. Any other failure is one. */
  async ask(args: string[], options: GitOptions = {}): Promise<string | undefined> {
    try {
      return await this.run(args, options);
    } catch (error) {
      if (error instanceof GitFailure && error.exitCode === 1) return undefined;
      throw error;
    }
  }

  /** For commands that read `revision`. Before the first commit, HEAD gives an empty answer. */
  async runAt(revision: string, args: string[]): Promise<string> {
    try {
      return await this.run(args);
    } catch (error) {
      if (error instanceof GitFailure && revision === "HEAD" && !(await this.head())) return "";
      throw error;
    }
  }

  /** Name -> id, for those objects that exist. A name may be `COMMIT:PATH`. */
  async idsOf(objects: string[]): Promise<Map<string, string>> {
    const asked = [...new Set(objects)].filter((object) => !object.includes("\n"));
    if (asked.length === 0) return new Map();
    const input = `${asked.join("\n")}\n`;
    const ids = (await this.run(["cat-file", "--batch-check=%(objectname)"], { input })).split(
      "\n",
    );
    return new Map(
      ids.flatMap((id, index) => (/^[\da-f]+$/.test(id) ? [[asked[index] as string, id]] : [])),
    );
  }

  /** Undefined before the first commit. */
  async head(): Promise<string | undefined> {
    const commit = await this.ask(["rev-parse", "--quiet", "--verify", "HEAD"]);
    // That is also the answer for a damaged branch, which this command refuses.
    if (!commit) await this.run(["symbolic-ref", "HEAD"]);
    return commit;
  }

  /** The full name of the current branch. Undefined where HEAD is detached. */
  branchRef(): Promise<string | undefined> {
    return this.ask(["symbolic-ref", "--quiet", "HEAD"]);
  }

  /** Where git keeps each of these files of its own. */
  async pathsOf(...names: string[]): Promise<string[]> {
    const answer = await this.run(["rev-parse", ...names.flatMap((name) => ["--git-path", name])]);
    return answer.split("\n").map((name) => path.resolve(this.root, name));
  }

  /** The commit that a tag, branch or other revision names. */
  async commitOf(revision: string): Promise<string | undefined> {
    if (revision.startsWith("-")) return undefined;
    return this.ask(["rev-parse", "--quiet", "--verify", `${revision}^{commit}`]);
  }

  async treeOf(commit: string): Promise<Tree> {
    const listing = await this.runAt(commit, ["ls-tree", "-r", "-z", "--full-tree", commit]);
    const tree: Tree = { blobs: new Map(), submodules: new Map() };
    for (const entry of splitList(listing)) {
      const tab = entry.indexOf("\t");
      const [mode, , id = ""] = entry.slice(0, tab).split(" ");
      const kind = mode === SUBMODULE_MODE ? tree.submodules : tree.blobs;
      kind.set(path.join(this.root, entry.slice(tab + 1)), id);
    }
    return tree;
  }

  async position(): Promise<Position> {
    const [answer, branchRef] = await Promise.all([
      this.runAt("HEAD", ["rev-parse", "HEAD", "HEAD^{tree}", "--"]),
      this.branchRef(),
    ]);
    const [commit, tree] = answer ? answer.split("\n") : [];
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

  /** Git has many ways to spell a truth value. */
  async isSwitchedOn(setting: string): Promise<boolean> {
    return (await this.ask(["config", "--type=bool", "--get", setting])) === "true";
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

  /** The blobs that these files would be committed as, after line ends and filters. */
  async blobsFor(files: string[]): Promise<string[]> {
    if (files.length === 0) return [];
    // Git reads C's quoting here.
    const quote = (name: string): string =>
      `"${name.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`;
    const input = files.map((file) => quote(this.nameOf(file))).join("");
    return (await this.run(["hash-object", "--stdin-paths"], { input })).split("\n");
  }
}

/** The hash function of the repository that an object's id is from. */
export function algorithmOf(id: string): "sha1" | "sha256" {
  return id.length === 40 ? "sha1" : "sha256";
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
