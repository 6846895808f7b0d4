// Whether git works here. Changes nothing.
import { UserError } from "../../server/base/errors";
import { GitFailure, runGit } from "./gitProcess";
import { checkCanCommit } from "./readiness";
import type { Repository } from "./repository";

/** Undefined where the program called git answers as git never would. */
export async function gitVersion(
  directory: string,
  signal?: AbortSignal,
): Promise<string | undefined> {
  return /^git version (\S+)/m.exec(
    String(await runGit(directory, ["--version"], { signal })),
  )?.[1];
}

/** The refusal that a publish would give, which says what to do. Rejects if git itself fails. */
export async function whyCannotCommit(repository: Repository): Promise<string | undefined> {
  try {
    await checkCanCommit(repository);
    return undefined;
  } catch (error) {
    if (!(error instanceof UserError) || error instanceof GitFailure) throw error;
    return error.message;
  }
}
