// The two commits of a publish: all of it or none.
import path from "node:path";
import { describeError, UserError } from "../../server/base/errors";
import type { OnBranch } from "../git/readiness";
import { GitTransaction } from "../git/transaction";
import { Interrupted } from "../kernels/kernel";
import type { OnProgress } from "../run/progress";
import { FileChanges } from "../system/fileChanges";
import { Journal } from "./journal";
import { findStandingSite, planCommittedSite, type SiteBasis } from "./siteFiles";

export interface CommitOptions {
  /** Of the commit of the sources. */
  message?: string;
  tag?: string;
  onProgress?: OnProgress;
  signal?: AbortSignal;
}

export interface Commits {
  /** The commit that the pages name; an older one where no source had changed. */
  sourceCommit?: string;
  /** Absent where the committed site was already up to date. */
  siteCommit?: string;
}

/** `checkInputs` throws if anything is no longer what the run read. */
export async function commitAll(
  basis: SiteBasis,
  position: OnBranch,
  checkInputs: () => Promise<void>,
  { message, tag, signal, onProgress }: CommitOptions,
): Promise<Commits> {
  const { repository, runs, sources } = basis;
  const checkpoint = async (step: string): Promise<void> => {
    onProgress?.(step);
    if (signal?.aborted) throw new Interrupted();
    await checkInputs();
  };
  const journal = Journal.open(repository);
  let transaction: GitTransaction | undefined;
  try {
    transaction = GitTransaction.begin(repository, position, (git) => journal.note({ git }));
    await checkpoint("Committing the sources");
    const names = new Set(runs.map(({ notebook }) => path.basename(notebook.document.file)));
    const made = await transaction.commit(
      sources,
      message?.trim() || `Publish ${[...names].join(", ")}`,
    );
    const standing = made ? undefined : await findStandingSite(basis);
    const sourceCommit = standing?.commit ?? transaction.head;

    await checkpoint("Committing the site");
    const site = standing?.site ?? (await planCommittedSite(basis, sourceCommit));
    journal.backUp(site.outputs, site.obsolete);
    const changes = new FileChanges();
    // Removals come first: where case is ignored, an old name may be a new figure's.
    for (const file of site.obsolete) changes.remove(file);
    for (const output of site.outputs) changes.write(output);
    const siteCommit = await transaction.commit(site.files, "Build site.", {
      flags: dateAfter(await transaction.lastAuthorDate()),
      isGenerated: true,
    });

    if (tag) await transaction.tag(tag);
    if (signal?.aborted) throw new Interrupted();
    journal.note({ isCommitted: true });
    await transaction.finish();
    journal.close();
    return { sourceCommit, siteCommit };
  } catch (error) {
    let failure = signal?.aborted ? new Interrupted() : error;
    try {
      if ((await transaction?.rollBack()) === false) throw new Error("The branch has moved on.");
      journal.restoreFiles();
    } catch (undoError) {
      const [cause, undoCause] = [failure, undoError].map((e) => describeError(e, repository.root));
      failure = new UserError(`${cause}\nUndoing it failed too; check "git log". ${undoCause}`);
    }
    journal.close();
    throw failure;
  }
}

/** workflowr takes a page for outdated unless its author date is a later second than its notebook's. */
function dateAfter(seconds: number): string[] {
  const lead = seconds - Math.floor(Date.now() / 1000);
  return lead === 0 || lead === 1 ? [`--date=@${seconds + 1}`] : [];
}
