// A notebook's summary and checks, as they stand now. Nothing is run.
import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import { realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { GitState } from "../git/gitState";
import { findDropped, lastCommittedAt } from "../git/log";
import { enclosingWorkTree, NoRepository, Repository } from "../git/repository";
import { pageFile } from "../project/layout";
import { describeRun, InputChanged } from "../provenance/describeRun";
import type { RunReport } from "../provenance/runReport";
import { findChange, findCommittedReport } from "../provenance/status";
import { lastRunAt, type RunRecords } from "../run/runRecords";
import { runChecks, type Check } from ".";
import type { CheckInput } from "./check";
import { findCheckFacts, type CheckFacts, type FactOptions } from "./checkFacts";

export interface Summary {
  /** Milliseconds since 1970: the last run, else the page's commit. */
  lastUpdated?: number;
  passed: number;
  failed: number;
  unknown: number;
  knitDirectory: string;
  rVersion?: string;
  seed: number;
  commit?: string;
}

export interface Review {
  summary: Summary;
  checks: Check[];
  report?: RunReport;
  git?: GitState;
  gitTrouble?: string;
  checkFacts: CheckFacts;
}

type ReviewOptions = FactOptions & Pick<CheckInput, "unsaved" | "requiresFreshRun">;

/** Without `runRecords` from the cache, the published report serves while its inputs are unchanged. */
export async function reviewNotebook(
  notebook: Notebook,
  runRecords: RunRecords | undefined,
  { unsaved = [], requiresFreshRun, ...factOptions }: ReviewOptions = {},
): Promise<Review> {
  const { git, gitTrouble } = await readGit(path.dirname(notebook.document.file));
  let report = await (runRecords && describeRun(notebook, runRecords, git?.repository.root))?.catch(
    (error: unknown) => {
      if (error instanceof InputChanged) return undefined;
      throw error;
    },
  );
  let lastUpdated = report && runRecords && lastRunAt(runRecords);
  const page = git && (await findPublishedReport(notebook, git, unsaved));
  if (!report && git) {
    report = page;
    if (report) lastUpdated = await lastCommittedAt(git.repository, pageFile(notebook));
  }
  const [droppedCommit] =
    page?.commit && git ? await findDropped(git.repository, [page.commit]) : [];
  const checkFacts = await findCheckFacts({ notebook, report, runRecords, git }, factOptions);
  const checks = runChecks({
    notebook,
    report,
    page,
    git,
    gitTrouble,
    droppedCommit,
    unsaved,
    requiresFreshRun,
    ...checkFacts,
  });
  return {
    summary: { ...summarise(notebook, checks, report, git?.head), lastUpdated },
    checks,
    report,
    git,
    gitTrouble,
    checkFacts,
  };
}

export function summarise(
  { project }: Notebook,
  checks: Check[],
  report: RunReport | undefined,
  commit: string | undefined,
): Summary {
  const tally = (wanted: Check["state"]): number =>
    checks.filter(({ state }) => state === wanted).length;
  return {
    passed: tally("passed"),
    failed: tally("failed"),
    unknown: tally("unknown"),
    knitDirectory: `${displayPath(project.knitDirectory, path.dirname(project.root))}/`,
    rVersion: report?.r?.version,
    seed: project.seed,
    commit,
  };
}

/** Undefined outside a repository. Throws where git fails. */
export async function findGit(directory: string): Promise<GitState | undefined> {
  const repository = enclosingWorkTree(realPath(directory)) && (await Repository.find(directory));
  return repository ? GitState.read(repository) : undefined;
}

/** For those who go on without git, and say why. */
export async function readGit(directory: string): Promise<{ git?: GitState; gitTrouble?: string }> {
  try {
    return { git: await findGit(directory) };
  } catch (error) {
    if (error instanceof UserError) return { gitTrouble: error.message };
    throw error;
  }
}

export async function requireGit({ document, project }: Notebook): Promise<GitState> {
  const repository = await Repository.find(path.dirname(document.file));
  if (!repository) throw new NoRepository(project.root);
  return GitState.read(repository);
}

async function findPublishedReport(
  notebook: Notebook,
  git: GitState,
  unsaved: string[],
): Promise<RunReport | undefined> {
  const { root } = notebook.project;
  const report = await findCommittedReport(pageFile(notebook), git);
  const isSaved = report?.inputs.every(
    (input) => !unsaved.includes(path.resolve(root, input.path)),
  );
  const isOwn = report?.notebook === displayPath(notebook.document.file, root);
  return report && isOwn && isSaved && !(await findChange(report, notebook, git))
    ? report
    : undefined;
}
