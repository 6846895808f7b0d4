// What a page tells about how it was made.
import path from "node:path";
import { diskFiles } from "../../../server/document/files";
import type { Notebook } from "../../../server/document/model";
import { runChecks, type Check } from "../../repro/checks";
import { describeRun, InputChanged } from "../../repro/describeRun";
import type { GitState } from "../../repro/gitState";
import { notebookHistory, scriptsOf, versionsOf, type Version } from "../../repro/history";
import { findHosting, hostingOf } from "../../repro/hosting";
import { realLocation } from "../../repro/paths";
import { probe, type Probes } from "../../repro/probes";
import { readGit, summarise, type Summary } from "../../repro/review";
import type { RunReport } from "../../repro/runReport";
import type { Evidence } from "../../run/evidence";
import type { Knitted } from "../../run/results";
import { figureFolder, pageFile } from "../layout";
import { planPage } from "./files";
import { findPageOptions } from "./options";

export interface PageRecord {
  report: RunReport;
  summary: Summary;
  checks: Check[];
  /** Newest first, up to the source commit. Those of figures are among them. */
  versions: Version[];
  /** A file's name in the repository. */
  nameOf(file: string): string;
  /** The repository on the web, without any secret. */
  address?: string;
}

/** In local time. */
export function today(): string {
  const now = new Date();
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** The history ends at `git.head`. */
export async function recordPage(
  notebook: Notebook,
  report: RunReport,
  { git, gitTrouble }: { git?: GitState; gitTrouble?: string },
  probes: Probes,
): Promise<PageRecord> {
  const checks = runChecks({ notebook, report, page: report, git, gitTrouble, ...probes });
  const summary = summarise(notebook, checks, report, git?.head);
  if (!git?.head) return { report, summary, checks, versions: [], nameOf: (file) => file };
  const { repository, head } = git;
  const figures = realLocation(path.join(path.dirname(pageFile(notebook)), figureFolder(notebook)));
  const hasFigures = report.chunks.some((chunk) => chunk.figures.length > 0);
  const { repositoryAddress } = findPageOptions(notebook, diskFiles);
  const [hosting, ...histories] = await Promise.all([
    repositoryAddress ? hostingOf(repositoryAddress) : findHosting(repository),
    notebookHistory(repository, notebook, scriptsOf(notebook, report), head),
    versionsOf(repository, hasFigures ? [figures] : [], "figure", head),
  ]);
  const nameOf = (file: string): string => repository.nameOf(file);
  return { report, summary, checks, versions: histories.flat(), nameOf, address: hosting?.address };
}

/** The report of a watched run, with the images that its page embeds among the inputs. */
export async function describePage(knitted: Knitted, boundary?: string): Promise<RunReport> {
  const { notebook, evidence, markdown } = knitted;
  // Most pages show only their own plots, and need not be rendered to find that out.
  const mayEmbed = /!\[(?![^\]]*\]\(figure\/)|src=(?!"figure\/)/i.test(markdown);
  const images =
    mayEmbed || knitted.htmlDependencies?.length
      ? planPage(knitted, pageFile(notebook)).images
      : [];
  return describeRun(notebook, evidence as Evidence, boundary, images);
}

/** For a page that is built and not published. Undefined where the run was not watched. */
export async function recordBuild(knitted: Knitted): Promise<PageRecord | undefined> {
  const { notebook, evidence } = knitted;
  if (!evidence) return undefined;
  const found = await readGit(path.dirname(notebook.document.file));
  try {
    const report = { ...(await describePage(knitted, found.git?.repository.root)), date: today() };
    return await recordPage(
      notebook,
      report,
      found,
      await probe({ notebook, report, evidence, ...found }),
    );
  } catch (error) {
    if (error instanceof InputChanged) return undefined;
    throw error;
  }
}
