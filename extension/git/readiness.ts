import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt } from "../../server/base/paths";
import type { Position, Repository } from "./repository";

interface Operation {
  name: string;
  /** The git command that gives it up. */
  abort: string;
  /** It shows in a ref, which need not be a file, or in a file whose place git tells. */
  ref?: string;
  file?: string;
}

/** What may be waiting for the user. Our commit would finish it, or lose its message. */
const OPERATIONS: Operation[] = [
  { name: '"git am"', abort: "am --abort", file: "rebase-apply/applying" },
  { name: "rebase", abort: "rebase --abort", file: "rebase-apply" },
  { name: "rebase", abort: "rebase --abort", file: "rebase-merge" },
  { name: "merge", abort: "merge --abort", ref: "MERGE_HEAD" },
  { name: "cherry-pick", abort: "cherry-pick --abort", ref: "CHERRY_PICK_HEAD" },
  { name: "revert", abort: "revert --abort", ref: "REVERT_HEAD" },
  {
    name: "series of cherry-picks or reverts",
    abort: "cherry-pick --quit",
    file: "sequencer/todo",
  },
  { name: "squash merge", abort: "reset --merge", file: "SQUASH_MSG" },
];

export type OnBranch = Position & { branchRef: string };

async function findOperation(repository: Repository): Promise<Operation | undefined> {
  const names = OPERATIONS.flatMap(({ file }) => file ?? []);
  const [places, refs] = await Promise.all([
    repository.pathsOf(...names),
    repository.idsOf(OPERATIONS.flatMap(({ ref }) => ref ?? [])),
  ]);
  const present = names.filter((_, index) => entryAt(places[index] as string));
  return OPERATIONS.find(({ ref = "", file = "" }) => refs.has(ref) || present.includes(file));
}

/** Throws unless an ordinary commit can be made now. */
export async function checkCanCommit(repository: Repository): Promise<OnBranch> {
  const lock = path.join(repository.gitDirectory, "index.lock");
  const [operation, { branchRef, ...position }, config, conflicts] = await Promise.all([
    findOperation(repository),
    repository.position(),
    repository.config(),
    repository.run(["ls-files", "--unmerged", "-z"]),
  ]);
  if (operation) {
    throw new UserError(
      `A ${operation.name} is under way. Finish it, or run "git ${operation.abort}", then publish again.`,
    );
  }
  if (!branchRef) {
    throw new UserError(
      'There is no branch to publish on: HEAD is detached. Run "git switch BRANCH" or ' +
        '"git switch -c NEW", then publish again.',
    );
  }
  if (conflicts) {
    const name = conflicts.slice(conflicts.indexOf("\t") + 1, conflicts.indexOf("\0"));
    throw new UserError(`${name} has a merge conflict. Resolve it, then publish again.`);
  }
  if (entryAt(lock)) {
    throw new UserError(`Another git command is running. If none is, delete ${lock}.`);
  }
  checkIdentity(config);
  return { ...position, branchRef };
}

/** Without these settings git may guess from the login, and that guess would be published. */
function checkIdentity(config: Map<string, string>): void {
  for (const [field, example] of [
    ["name", '"Your Name"'],
    ["email", "you@example.org"],
  ] as const) {
    const isSet =
      config.get(`user.${field}`) ||
      config.get(`author.${field}`) ||
      process.env[`GIT_AUTHOR_${field.toUpperCase()}`] ||
      (field === "email" && process.env.EMAIL);
    if (isSet) continue;
    throw new UserError(
      `Git has no user.${field}. Run: git config --global user.${field} ${example}`,
    );
  }
}

export async function checkNewTag(repository: Repository, tag: string): Promise<void> {
  const isValid = (await repository.ask(["check-ref-format", `refs/tags/${tag}`])) !== undefined;
  if (!isValid || tag.startsWith("-")) throw new UserError(`"${tag}" is not a valid tag name.`);
  const clash = (await repository.tags()).find(
    (other) => other === tag || other.startsWith(`${tag}/`) || tag.startsWith(`${other}/`),
  );
  if (clash) throw new UserError(`The tag ${clash} already exists. Choose another name.`);
}
