import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt, isFile } from "../../server/base/paths";
import { GitFailure, type GitOptions } from "./gitProcess";
import type { OnBranch } from "./readiness";
import { splitList, type Repository } from "./repository";
import { draftIndex, forgetSizes, INDEX_PREFIX, resetIndex } from "./staging";

const commitHooks = ["pre-commit", "prepare-commit-msg", "commit-msg"];

/** Rules for what people type, which a page's libraries and drawings cannot be made to follow. */
const FOR_GENERATED = {
  "core.safecrlf": "false",
  "core.whitespace": "-trailing-space,-space-before-tab,-indent-with-non-tab,-tab-in-indent",
};

export interface CommitManner {
  flags?: string[];
  /** Selvage wrote these files, so a hook may tidy them. */
  isGenerated?: boolean;
}

export interface TransactionState {
  branchRef: string;
  start?: string;
  tip?: string;
  pendingTree?: string;
  tagRef?: string;
  files: string[];
  indexName: string;
}

/**
 * Commits that can be taken back. They are real `git commit`s, so hooks and signing apply, but from
 * an index of their own: the user's index is not written until `finish`.
 */
export class GitTransaction {
  private readonly files: Set<string>;
  private readonly indexFile: string;
  private readonly branchRef: string;
  private readonly start?: string;
  private tagRef?: string;
  private tip?: string;
  /** The tree of a commit that was begun, but is not known to have been made. */
  private pendingTree?: string;
  private authoredAt?: number;
  /** The files that are marked assume-unchanged or skip-worktree. */
  private marked: string[] = [];

  /** `onChange` gets the state before each step, so that another process can take it up. */
  constructor(
    private readonly repository: Repository,
    state: TransactionState,
    private readonly onChange?: (state: TransactionState) => void,
  ) {
    ({ branchRef: this.branchRef, start: this.start, tip: this.tip } = state);
    ({ tagRef: this.tagRef, pendingTree: this.pendingTree } = state);
    this.files = new Set(state.files);
    this.indexFile = path.join(repository.gitDirectory, path.basename(state.indexName));
  }

  static begin(
    repository: Repository,
    { branchRef, commit: start }: OnBranch,
    onChange?: (state: TransactionState) => void,
  ): GitTransaction {
    const state = {
      branchRef,
      start,
      tip: start,
      files: [],
      indexName: INDEX_PREFIX + randomUUID(),
    };
    return new GitTransaction(repository, state, onChange);
  }

  get head(): string | undefined {
    return this.tip;
  }

  /** Commits `files` as they are on disk, or their absence. Undefined where nothing differs. */
  async commit(
    files: string[],
    message: string,
    { flags = [], isGenerated = false }: CommitManner = {},
  ): Promise<string | undefined> {
    const { repository } = this;
    for (const file of files) this.files.add(file);
    this.announce();
    const settings = isGenerated ? FOR_GENERATED : {};
    let tree = await this.stage(files, settings);
    for (let mayRetry = isGenerated; ; mayRetry = false) {
      const before = await repository.position();
      if (before.commit !== this.tip || before.branchRef !== this.branchRef) {
        throw new UserError("Another git command moved HEAD while publishing. Publish again.");
      }
      this.pendingTree = tree === before.tree ? undefined : tree;
      this.announce();
      if (!this.pendingTree) return undefined;
      try {
        const command = ["commit", "--quiet", "--cleanup=whitespace", "--file=-", ...flags];
        await this.git(command, { input: `${message}\n`, settings });
        break;
      } catch (error) {
        if (!(error instanceof GitFailure)) throw error;
        // Many hooks mend the files and refuse, so that one commits again.
        if (mayRetry) tree = await this.stage(files, settings);
        if (tree === this.pendingTree) throw await this.explainRefusal(error, message);
      }
    }
    const made = await this.describeHead();
    this.tip = made.commit;
    this.authoredAt = made.authoredAt;
    this.pendingTree = undefined;
    if (made.tree !== tree) await this.adoptHookChanges(tree);
    this.announce();
    return this.tip;
  }

  /** The author date of the last commit, in seconds since 1970. */
  async lastAuthorDate(): Promise<number> {
    return this.authoredAt ?? (await this.describeHead()).authoredAt;
  }

  async tag(name: string): Promise<void> {
    this.tagRef = `refs/tags/${name}`;
    this.announce();
    // It refuses to replace a tag. One that tag.gpgSign has it sign needs a message.
    const message = (await this.repository.isSwitchedOn("tag.gpgSign")) ? ["-m", name] : [];
    await this.repository.run(["tag", ...message, "--", name, this.tip ?? "HEAD"]);
  }

  /** Brings the committed files, and no others, up to date in the user's index. */
  async finish(): Promise<void> {
    await resetIndex(this.repository, [...this.files]);
    await forgetSizes(this.repository, [...this.files]);
    fs.rmSync(this.indexFile, { force: true });
  }

  /** False where the branch has moved on since, which leaves everything as it is. */
  async rollBack({ mayBeRunning = false } = {}): Promise<boolean> {
    const { repository, branchRef, start, pendingTree } = this;
    // A git that outlived its caller would take a missing index for an empty one, and commit that.
    if (mayBeRunning) fs.writeFileSync(this.indexFile, "void");
    else fs.rmSync(this.indexFile, { force: true });
    const now = await repository.commitOf(branchRef);
    // Git may have been stopped in a post-commit hook, with the commit already made.
    const isMade =
      pendingTree &&
      pendingTree ===
        (await repository.ask(["rev-parse", "--quiet", "--verify", `${branchRef}^{tree}`])) &&
      this.tip === (await repository.commitOf(`${branchRef}^`));
    const tip = isMade ? now : this.tip;
    if (now !== tip && now !== start && tip !== start) return false;
    // A tag or commit that someone else has made since is kept.
    if (this.tagRef && tip && tip === (await repository.commitOf(this.tagRef)))
      await repository.run(["update-ref", "-d", this.tagRef]);
    if (!tip || tip === start || now === start) return true;
    const move = start ? [branchRef, start, tip] : ["-d", branchRef, tip];
    await repository.run(["update-ref", "-m", "selvage: undo a failed publish", ...move]);
    return true;
  }

  private announce(): void {
    const { branchRef, start, tip, pendingTree, tagRef } = this;
    const indexName = path.basename(this.indexFile);
    this.onChange?.({
      branchRef,
      start,
      tip,
      pendingTree,
      tagRef,
      files: [...this.files],
      indexName,
    });
  }

  private async describeHead(): Promise<{ commit: string; tree: string; authoredAt: number }> {
    const line = await this.repository.run(["log", "-1", "--format=%H %T %at"]);
    const [commit = "", tree = "", seconds] = line.split(" ");
    return { commit, tree, authoredAt: Number(seconds) };
  }

  private git(args: string[], options: GitOptions = {}): Promise<string> {
    return this.repository.run(args, { ...options, indexFile: this.indexFile });
  }

  /** Makes the private index HEAD plus `files`, and returns its tree. */
  private async stage(files: string[], settings: GitOptions["settings"]): Promise<string> {
    if (!entryAt(this.indexFile)) {
      // Starting from a copy spares git from hashing every tracked file again.
      await draftIndex(this.repository, [], path.basename(this.indexFile));
      await this.git([
        "read-tree",
        "--no-recurse-submodules",
        ...(this.tip ? ["--reset", this.tip] : ["--empty"]),
      ]);
      const entries = splitList(await this.git(["ls-files", "-v", "-z"]));
      this.marked = entries.flatMap((entry) => (entry.startsWith("H ") ? [] : entry.slice(2)));
    }
    const names = new Set(files.map((file) => this.repository.nameOf(file)));
    // Git would overlook the changes of a file that carries a mark.
    const marked = this.marked.filter((name) => names.has(name));
    this.marked = this.marked.filter((name) => !names.has(name));
    for (const flag of marked.length > 0 ? ["--no-assume-unchanged", "--no-skip-worktree"] : []) {
      await this.updateIndex([flag], marked);
    }
    await this.updateIndex(["--add", "--remove"], [...names], settings);
    return this.git(["write-tree"]);
  }

  private async updateIndex(
    flags: string[],
    names: string[],
    settings?: GitOptions["settings"],
  ): Promise<void> {
    const input = names.map((name) => `${name}\0`).join("");
    if (input)
      await this.git(["update-index", "--verbose", ...flags, "-z", "--stdin"], { input, settings });
  }

  /** A file that a hook added would otherwise look staged for reversal afterwards. */
  private async adoptHookChanges(tree: string): Promise<void> {
    const { repository } = this;
    const listing = ["--name-only", "-z", "-r", "--no-renames"];
    const added = repository.filesOf(
      await repository.run(["diff-tree", ...listing, tree, "HEAD", "--"]),
    );
    const staged = repository.filesOf(
      await repository.run(["diff-index", "--cached", ...listing, tree]),
    );
    for (const file of added) if (!staged.includes(file)) this.files.add(file);
  }

  private async explainRefusal({ output }: GitFailure, message: string): Promise<UserError> {
    const { repository } = this;
    const [folder = ""] = await repository.pathsOf("hooks");
    const hooks = commitHooks.filter((name) => isFile(path.join(folder, name)));
    const suspect = hooks.length > 0 ? ` Check the ${hooks.join(" or ")} hook.` : "";
    return new UserError(
      `Git refused the commit "${message.split("\n")[0]}", so nothing was published.${suspect}` +
        (output && `\n${output}`),
    );
  }
}
