import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt } from "../../server/base/paths";
import type { Position, Repository } from "./repository";

/** What git leaves in its folder while an operation waits for the user. */
const operations: Record<string, string> = {
  MERGE_HEAD: "merge",
  "rebase-merge": "rebase",
  "rebase-apply": "rebase",
  CHERRY_PICK_HEAD: "cherry-pick",
  REVERT_HEAD: "revert",
};

export type OnBranch = Position & { branchRef: string };

/** Throws unless an ordinary commit can be made now. */
export async function checkCanCommit(repository: Repository): Promise<OnBranch> {
  for (const [marker, operation] of Object.entries(operations)) {
    if (!entryAt(path.join(repository.gitDirectory, marker))) continue;
    throw new UserError(
      `A ${operation} is under way. Finish it, or run "git ${operation} --abort", then publish again.`,
    );
  }
  const lock = path.join(repository.gitDirectory, "index.lock");
  const [{ branchRef, ...position }, config, conflicts] = await Promise.all([
    repository.position(),
    repository.config(),
    repository.run(["ls-files", "--unmerged", "-z"]),
  ]);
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
