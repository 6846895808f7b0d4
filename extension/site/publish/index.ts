import path from "node:path";
import { describeError, UserError } from "../../../server/document/errors";
import { diskFiles } from "../../../server/document/files";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { Interrupted } from "../../kernels/kernel";
import type { Repository } from "../../repro/git";
import { realLocation } from "../../repro/paths";
import { findPushRemote, pushRefs } from "../../repro/push";
import { checkCanCommit, checkNewTag } from "../../repro/readiness";
import { SourceSnapshot } from "../../repro/sourceSnapshot";
import { GitTransaction } from "../../repro/transaction";
import { refuseUnrunnable } from "../../run/failures";
import type { Knitted } from "../../run/results";
import { FileChanges } from "../fileChanges";
import { pageFile } from "../layout";
import { checkCommittable, checkDistinctPages, findRepository } from "./refusals";
import { noJekyllFile, planSite, standingSourceCommit } from "./siteFiles";
import { certainSourcesOf, knitSources, sourcesOf } from "./sources";

export { NoRepository } from "../../repro/git";

export interface PublishOptions {
  /** Of the commit of the sources. */
  message?: string;
  /** Checks and lists, but runs nothing: a notebook's code may itself write files. */
  dryRun?: boolean;
  push?: boolean;
  tag?: string;
  r?: string;
  onProgress?: (message: string) => void;
  signal?: AbortSignal;
}

/** Paths are absolute. */
export interface PublishResult {
  dryRun: boolean;
  /** The notebooks, scripts, children and settings that the pages are made from. */
  sources: string[];
  /** Those of `sources` that were not committed yet. */
  changedSources: string[];
  pages: string[];
  /** The commit that the pages name; an older one where no source had changed. */
  sourceCommit?: string;
  /** Absent where the committed site was already up to date. */
  siteCommit?: string;
}

/** The commits were made and are kept; only the push did not happen. */
export class PushFailed extends UserError {
  constructor(
    message: string,
    readonly result: PublishResult,
  ) {
    super(message);
  }
}

interface Publication {
  repository: Repository;
  branchRef: string;
  runs: Knitted[];
  sources: string[];
  snapshot: SourceSnapshot;
}

/** Runs notebooks afresh, commits their sources, then commits their pages: all of it or none. */
export async function publish(
  files: string[],
  options: PublishOptions = {},
): Promise<PublishResult> {
  const { tag, r, signal, onProgress } = options;
  await loadRParser();
  const notebooks = [...new Set(files.map(realLocation))].map((file) =>
    resolveNotebook(file, diskFiles),
  );
  const repository = await findRepository(notebooks);
  const branchRef = await checkCanCommit(repository);
  if (tag !== undefined) await checkNewTag(repository, tag);
  const remote = options.push ? await findPushRemote(repository, branchRef) : undefined;
  for (const notebook of notebooks) refuseUnrunnable(notebook, undefined);
  checkDistinctPages(notebooks, repository);
  const pages = notebooks.map((notebook) => realLocation(pageFile(notebook)));
  const held = (all: string[]): string[] =>
    [...new Set(all)].filter((file) => repository.holds(file));
  const expected = held(notebooks.flatMap((notebook) => sourcesOf(notebook, notebook.codeFiles)));
  const certain = held(notebooks.flatMap(certainSourcesOf));
  await checkCommittable(repository, [...certain, ...pages, ...notebooks.map(noJekyllFile)]);
  if (options.dryRun) {
    const changedSources = await repository.uncommitted(expected);
    return { dryRun: true, sources: expected, changedSources, pages };
  }

  const snapshot = new SourceSnapshot(repository.root);
  snapshot.add(expected);
  const runs: Knitted[] = [];
  for (const notebook of notebooks) {
    if (signal?.aborted) throw new Interrupted();
    onProgress?.(`Running ${repository.nameOf(notebook.document.file)}`);
    runs.push(await knitSources(notebook, repository, snapshot, { r, signal, onProgress }));
  }
  const used = new Set(runs.flatMap((run) => sourcesOf(run.notebook, run.codeFiles)));
  const sources = held([...used]);
  for (const file of used) {
    if (!repository.holds(file)) onProgress?.(`Warning: ${file} is not in this repository`);
  }

  const changedSources = await repository.uncommitted(sources);
  const commits = await commitAll({ repository, branchRef, runs, sources, snapshot }, options);
  const result = { dryRun: false, sources, changedSources, pages, ...commits };
  if (!remote) return result;
  onProgress?.("Pushing");
  try {
    await pushRefs(repository, remote, tag ? [branchRef, `refs/tags/${tag}`] : [branchRef], signal);
  } catch (error) {
    const cause = signal?.aborted ? "It was cancelled." : describeError(error, repository.root);
    throw new PushFailed(
      `The site is committed, but the push failed. The commits are kept; send them with "git push".\n${cause}`,
      result,
    );
  }
  return result;
}

async function commitAll(
  { repository, branchRef, runs, sources, snapshot }: Publication,
  { message, tag, signal, onProgress }: PublishOptions,
): Promise<Pick<PublishResult, "sourceCommit" | "siteCommit">> {
  const checkpoint = (): void => {
    if (signal?.aborted) throw new Interrupted();
    snapshot.checkUnchanged(sources);
  };
  // A run can take hours, and the user goes on working meanwhile.
  if ((await checkCanCommit(repository)) !== branchRef) {
    throw new UserError("The branch changed during the run, so nothing was published.");
  }
  const draft = await planSite(repository, runs);
  await checkCommittable(repository, [...sources, ...draft.files]);
  for (const image of draft.missingImages)
    onProgress?.(`Warning: the image ${image} was not found`);

  const transaction = await GitTransaction.begin(repository, branchRef);
  const changes = new FileChanges();
  try {
    onProgress?.("Committing the sources");
    checkpoint();
    const names = runs.map(({ notebook }) => path.basename(notebook.document.file)).join(", ");
    const sourceCommit =
      (await transaction.commit(sources, message?.trim() || `Publish ${names}`)) ??
      (await standingSourceCommit(repository, runs, sources)) ??
      transaction.head;

    onProgress?.("Committing the site");
    checkpoint();
    const site = await planSite(repository, runs, sourceCommit);
    // Removals come first: where case is ignored, an old name may be a new figure's.
    for (const file of site.obsolete) changes.remove(file);
    for (const output of site.outputs) changes.write(output);
    const siteCommit = await transaction.commit(site.files, "Build site.");

    if (tag) await transaction.tag(tag);
    if (signal?.aborted) throw new Interrupted();
    await transaction.finish();
    return { sourceCommit, siteCommit };
  } catch (error) {
    const failure = signal?.aborted ? new Interrupted() : error;
    try {
      await transaction.rollBack().finally(() => changes.undo());
    } catch (undoError) {
      const [cause, undoCause] = [failure, undoError].map((e) => describeError(e, repository.root));
      throw new UserError(`${cause}\nUndoing it failed too; check "git log". ${undoCause}`);
    }
    throw failure;
  }
}
