// A notebook's summary and checks, as they stand now. Nothing is run.
import path from "node:path";
import { displayPath, UserError } from "../../server/document/errors";
import type { Notebook } from "../../server/document/model";
import { lastRunAt, type Evidence } from "../run/evidence";
import { pageFile } from "../site/layout";
import { runChecks, type Check } from "./checks";
import type { CheckInput } from "./checks/check";
import { describeRun, InputChanged } from "./describeRun";
import { enclosingWorkTree, NoRepository, Repository } from "./git";
import { GitState } from "./gitState";
import { realPath } from "./paths";
import { probe, type Probes, type Probing } from "./probes";
import type { RunReport } from "./runReport";
import { findChange, findCommittedReport } from "./status";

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
  probes: Probes;
}

type ReviewOptions = Probing & Pick<CheckInput, "unsaved" | "requiresFreshRun">;

/** Without `evidence` from the cache, the published report serves while its inputs are unchanged. */
export async function reviewNotebook(
  notebook: Notebook,
  evidence: Evidence | undefined,
  { unsaved = [], requiresFreshRun, ...probing }: ReviewOptions = {},
): Promise<Review> {
  const { git, gitTrouble } = await readGit(path.dirname(notebook.document.file));
  let report = await (evidence && describeRun(notebook, evidence, git?.repository.root))?.catch(
    (error: unknown) => {
      if (error instanceof InputChanged) return undefined;
      throw error;
    },
  );
  let lastUpdated = report && evidence && lastRunAt(evidence);
  const page = git && (await findPublishedReport(notebook, git, unsaved));
  if (!report && git) {
    report = page;
    const seconds =
      report &&
      (await git.repository.ask([
        "log",
        "-1",
        "--no-show-signature",
        "--format=%ct",
        ...git.repository.pathspecs([pageFile(notebook)]),
      ]));
    if (seconds) lastUpdated = Number(seconds) * 1000;
  }
  const probes = await probe({ notebook, report, evidence, git }, probing);
  const checks = runChecks({
    notebook,
    report,
    page,
    git,
    gitTrouble,
    unsaved,
    requiresFreshRun,
    ...probes,
  });
  return {
    summary: { ...summarise(notebook, checks, report, git?.head), lastUpdated },
    checks,
    report,
    git,
    probes,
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

export async function readGit(directory: string): Promise<{ git?: GitState; gitTrouble?: string }> {
  if (!enclosingWorkTree(realPath(directory))) return {};
  try {
    const repository = await Repository.find(directory);
    return { git: repository && (await GitState.read(repository)) };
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
