import path from "node:path";
import { UserError } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { keepHandWritten, noteWritten } from "../build/handWritten";
import { inBuildOrder } from "../build/order";
import { GitState } from "../git/gitState";
import { findPushTarget } from "../git/push";
import { checkCanCommit, checkNewTag } from "../git/readiness";
import type { Repository } from "../git/repository";
import { SourceSnapshot } from "../git/sourceSnapshot";
import { Interrupted } from "../kernels/kernel";
import { resolveEditions, type Edition } from "../project/editions";
import { pageFile } from "../project/layout";
import { findMissingNotebooks } from "../provenance/variants";
import { refuseUnrunnable } from "../run/failures";
import { warn } from "../run/progress";
import { commitAll, type CommitOptions, type Commits } from "./commit";
import { Journal } from "./journal";
import {
  LARGE_BYTES,
  planCommit,
  sizeOf,
  type CommitChoice,
  type CommitList,
  type CommitPlan,
} from "./plan";
import { pushSite } from "./pushing";
import { checkCommittable, checkDistinctPages, findRepository } from "./refusals";
import { runAll, type RunOptions } from "./runs";
import { listCommit, planSite } from "./siteFiles";
import { findIndexNotebook, noJekyllFile } from "./siteWide";
import { certainSourcesOf, checkInputs, sourcesOf } from "./sources";

export { NoRepository } from "../git/repository";
export { PushFailed } from "./pushing";

export interface PublishOptions extends CommitOptions, RunOptions {
  /** Checks and lists, but runs nothing: a notebook's code may itself write files. */
  dryRun?: boolean;
  push?: boolean;
  /** Asked after the run. Undefined cancels. Without it, nothing optional is done. */
  choose?: (plan: CommitPlan) => Promise<CommitChoice | undefined>;
  /** Asked last, before anything is committed. False cancels. */
  confirm?: (list: CommitList) => Promise<boolean>;
  /** Without it, a large file stops the publish. */
  acceptsLarge?: (descriptions: string[]) => Promise<boolean>;
}

export interface PublishResult extends CommitPlan, Commits {
  dryRun: boolean;
  /** After a push to GitHub or GitLab: where Pages serves the first page, if it is switched on. */
  address?: string;
}

/** Runs notebooks, commits their sources, then commits their pages: all of it or none. */
export async function publish(
  editions: (string | Edition)[],
  options: PublishOptions = {},
): Promise<PublishResult> {
  const { tag, onProgress } = options;
  const notebooks = inBuildOrder(await resolveEditions(editions));
  const repository = await findRepository(notebooks);
  const recovery = await Journal.recover(repository);
  if (recovery) warn(onProgress, recovery);
  const { branchRef } = await checkCanCommit(repository);
  if (tag !== undefined) await checkNewTag(repository, tag);
  if (options.push) await findPushTarget(repository, branchRef);
  for (const notebook of notebooks) refuseUnrunnable(notebook, notebook.variant?.params);
  checkDistinctPages(notebooks, repository);
  await checkCommittable(repository, [
    ...notebooks.flatMap(certainSourcesOf).filter((file) => repository.holds(file)),
    ...notebooks.flatMap((notebook) => [
      realLocation(pageFile(notebook)),
      noJekyllFile(notebook.project),
    ]),
  ]);
  if (options.dryRun)
    return { dryRun: true, ...(await planCommit(await GitState.read(repository), notebooks)) };

  const projects = new Map(notebooks.map(({ project }) => [project.root, project]));
  for (const name of new Set([...projects.values()].flatMap(findMissingNotebooks)))
    warn(onProgress, `_variants.yml names ${name}, which does not exist`);
  const snapshot = new SourceSnapshot(repository.root);
  snapshot.add(notebooks.flatMap((notebook) => sourcesOf(notebook, notebook.codeFiles)));
  const runs = await runAll(notebooks, repository, snapshot, options);
  for (const file of new Set(runs.flatMap((run) => sourcesOf(run.notebook, run.codeFiles)))) {
    if (!repository.holds(file)) warn(onProgress, `${file} is not in this repository`);
  }

  const git = await GitState.read(repository);
  const plan = await planCommit(git, notebooks, runs);
  const copied = plan.copies.map((file) => repository.nameOf(file));
  if (copied.length > 0) onProgress?.(`The site also gets ${copied.join(", ")}`);
  const unheld = runs
    .flatMap(({ linked }) => linked.resources)
    .filter(({ file }) => !plan.copies.includes(realLocation(file)))
    .map(({ source }) => repository.nameOf(realLocation(source)));
  if (unheld.length > 0)
    warn(
      onProgress,
      `git does not hold ${[...new Set(unheld)].join(", ")}, so the site does not get it`,
    );
  if (options.choose) onProgress?.("The run is done");
  const choice = options.choose
    ? await options.choose(plan)
    : { data: [], removesLeftovers: false };
  if (!choice) throw new Interrupted();
  const sources = [...plan.sources, ...plan.changedData, ...choice.data];
  const basis = {
    repository,
    runs,
    sources,
    leftovers: choice.removesLeftovers ? plan.leftovers : [],
  };
  const draft = await planSite(basis, git);
  for (const warning of draft.warnings) warn(onProgress, warning);
  for (const project of projects.values()) {
    const name = findIndexNotebook(project, git);
    const index = realLocation(path.join(project.outputDirectory, "index.html"));
    if (name && !draft.files.includes(index) && !git.blobOf(index))
      warn(onProgress, `the site has no home page until you publish ${name}`);
  }
  await checkCommittable(repository, [...sources, ...draft.files]);
  const changed = [...plan.changedSources, ...plan.changedData, ...choice.data];
  const sizes = [
    ...changed.map((file) => ({
      file,
      size: sizeOf(file),
    })),
    ...draft.outputs.map(({ file, content }) => ({ file, size: content.length })),
  ];
  await checkSizes(sizes, repository, options);
  if (options.confirm && !(await options.confirm(listCommit(changed, plan.pages, draft, git))))
    throw new Interrupted();
  // A run can take hours, and the user goes on working meanwhile.
  const position = await checkCanCommit(repository);
  if (position.branchRef !== branchRef) {
    throw new UserError("The branch changed during the run, so nothing was published.");
  }
  for (const notebook of notebooks)
    await keepHandWritten(notebook, { file: pageFile(notebook), content: "" }, onProgress);
  const copies = draft.outputs.filter(({ file }) => plan.copies.includes(file));
  for (const copy of copies) await keepHandWritten(notebooks[0] as Notebook, copy, onProgress);
  const commits = await commitAll(
    basis,
    position,
    () => checkInputs(runs, repository, snapshot),
    options,
  );
  copies.forEach(noteWritten);

  const result = {
    dryRun: false,
    ...plan,
    ...commits,
    changedData: [...plan.changedData, ...choice.data],
    untrackedData: plan.untrackedData.filter((file) => !choice.data.includes(file)),
    leftovers: choice.removesLeftovers ? [] : plan.leftovers,
  };
  const [first] = notebooks;
  if (!options.push || !first) return result;
  onProgress?.("Pushing");
  const page = realLocation(pageFile(first));
  const site = { branchRef, tag, folder: first.project.outputDirectory, page };
  return { ...result, address: await pushSite(repository, site, options) };
}

async function checkSizes(
  files: { file: string; size: number }[],
  repository: Repository,
  { acceptsLarge }: PublishOptions,
): Promise<void> {
  const large = files
    .filter(({ size }) => size > LARGE_BYTES)
    .map(({ file, size }) => `${repository.nameOf(file)} (${Math.round(size / 2 ** 20)} MB)`);
  if (large.length === 0 || (await acceptsLarge?.(large))) return;
  throw new UserError(`${large.join(", ")} would be committed, so nothing was published.`);
}
