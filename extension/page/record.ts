// What a page tells about how it was made.
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { runChecks, type Check } from "../checks";
import { findCheckFacts, type CheckFacts } from "../checks/checkFacts";
import { readGit, summarise, type Summary } from "../checks/review";
import type { GitState } from "../git/gitState";
import { findHosting, hostingOf } from "../git/hosting";
import { versionsOf, type Version } from "../git/log";
import { figureFolder, pageFile } from "../project/layout";
import { findPageOptions } from "../project/pageOptions";
import { describeRun, InputChanged } from "../provenance/describeRun";
import { notebookHistory, scriptsOf } from "../provenance/history";
import type { RunReport } from "../provenance/runReport";
import type { Knitted } from "../run/results";
import type { RunRecords } from "../run/runRecords";
import { today } from "../system/today";
import { planPage, type PageFiles } from "./files";
import type { KnittedDocument } from "./knitDocument";

export interface PageRecord {
  report: RunReport;
  summary: Summary;
  checks: Check[];
  /** Newest first, up to the source commit. Those of figures are among them. */
  versions: Version[];
  /** Why git could not list them. */
  historyTrouble?: string;
  /** The clone lacks older ones. */
  isShallow?: boolean;
  /** A file's name in the repository. */
  nameOf(file: string): string;
  /** The repository on the web, without any secret. */
  address?: string;
}

/** The history ends at `git.head`. */
export async function recordPage(
  notebook: Notebook,
  report: RunReport,
  { git, gitTrouble }: { git?: GitState; gitTrouble?: string },
  checkFacts: CheckFacts,
): Promise<PageRecord> {
  const checks = runChecks({ notebook, report, page: report, git, gitTrouble, ...checkFacts });
  const summary = summarise(notebook, checks, report, git?.head);
  const bare = { report, summary, checks, versions: [], nameOf: (file: string) => file };
  if (!git?.head) return { ...bare, historyTrouble: gitTrouble };
  const { repository, head } = git;
  const figures = realLocation(path.join(path.dirname(pageFile(notebook)), figureFolder(notebook)));
  const hasFigures = report.chunks.some((chunk) => chunk.figures.length > 0);
  const { repositoryAddress } = findPageOptions(notebook, diskFiles);
  try {
    const [hosting, ...histories] = await Promise.all([
      repositoryAddress ? hostingOf(repositoryAddress) : findHosting(repository),
      notebookHistory(repository, notebook, scriptsOf(notebook, report), head),
      versionsOf(repository, hasFigures ? [figures] : [], "figure", head),
    ]);
    const nameOf = (file: string): string => repository.nameOf(file);
    const { isShallow } = repository;
    return { ...bare, versions: histories.flat(), isShallow, nameOf, address: hosting?.address };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ...bare, historyTrouble: error.message };
  }
}

type Linked = Pick<PageFiles, "inputs" | "copies" | "resources" | "isOneFile">;

const linkedFiles = new WeakMap<Knitted, Linked>();

/** Most pages show only their own plots, and need not be rendered to find that out. */
const MAY_LINK = /(\]\(|\]: *|\b(src|href|data|poster)=["']?)(?!["']|figure\/|https?:|#)/i;

/** The user's files that go into the page or beside it. */
export function findLinkedFiles(knitted: KnittedDocument): Linked {
  const { notebook, markdown, rendered, htmlDependencies, isOneFile } = knitted;
  const mayLink = rendered || htmlDependencies?.length || MAY_LINK.test(markdown);
  const linked =
    linkedFiles.get(knitted) ??
    (mayLink || isOneFile || /self.contained|embed-resources/.test(markdown)
      ? planPage(knitted, pageFile(notebook))
      : { inputs: [], copies: [], resources: [], isOneFile: false });
  linkedFiles.set(knitted, linked);
  return linked;
}

/** The report of a watched run, with the files that its page embeds or links to among the inputs. */
export async function describePage(
  knitted: KnittedDocument,
  boundary?: string,
): Promise<RunReport> {
  const { notebook, runRecords, rendered } = knitted;
  const { inputs, isOneFile } = findLinkedFiles(knitted);
  const outputFormat = rendered?.format;
  const page = { files: inputs, outputFormat };
  const report = await describeRun(notebook, runRecords as RunRecords, boundary, page);
  return { ...report, outputFormat, isOneFile: isOneFile || undefined };
}

/** For a page that is built and not published. Undefined where the run was not watched. */
export async function recordBuild(knitted: KnittedDocument): Promise<PageRecord | undefined> {
  const { notebook, runRecords } = knitted;
  if (!runRecords) return undefined;
  const found = await readGit(path.dirname(notebook.document.file));
  try {
    const report = { ...(await describePage(knitted, found.git?.repository.root)), date: today() };
    return await recordPage(
      notebook,
      report,
      found,
      await findCheckFacts({ notebook, report, runRecords, ...found }),
    );
  } catch (error) {
    if (error instanceof InputChanged) return undefined;
    throw error;
  }
}
