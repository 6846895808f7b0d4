// Whether each notebook's page is current. The git calls grow with the edited files, not the notebooks.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { describeError, UserError } from "../../server/base/errors";
import { isFile } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Project, Variant } from "../../server/document/model";
import { isNotebookPath, parseDocument } from "../../server/document/parse";
import { findProject, findProjectRoot } from "../../server/document/project";
import { digestPublishedListing } from "../cache";
import type { GitState } from "../git/gitState";
import { findDropped } from "../git/log";
import { pageFile, type Placed } from "../project/layout";
import { hashFile } from "../system/wholeHashes";
import { findForeignChanges } from "./foreignPages";
import { describeDropped } from "./labels";
import { findProbedChange } from "./probedFiles";
import { parseReport, reportFileOf, type RunReport } from "./runReport";
import { findVariants } from "./variants";

export interface NotebookStatus {
  file: string;
  variant?: Variant;
  page: string;
  state: "scratch" | "unpublished" | "published" | "outdated";
  /** Why it is outdated, why its page cannot be placed, or what limits the answer. */
  reason?: string;
}

const SKIPPED_FOLDER = /^([_.]|(node_modules|renv|packrat|docs|figure|site_libs)$)|_(cache|files)$/;

/** The notebooks of the project around `directory`. A name that starts with `_` marks a child. */
export function listNotebooks(directory: string): string[] {
  const root = findProjectRoot(directory, diskFiles);
  const analysis = path.join(root ?? directory, "analysis");
  const within = (folder: string): string[] =>
    fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const file = path.join(folder, entry.name);
      if (entry.isDirectory()) return SKIPPED_FOLDER.test(entry.name) ? [] : within(file);
      return isNotebookPath(file) && !/^[_.]/.test(entry.name) ? [file] : [];
    });
  return within(fs.existsSync(analysis) ? analysis : (root ?? directory)).sort();
}

export async function findStatuses(
  files: string[],
  git: GitState | undefined,
): Promise<NotebookStatus[]> {
  const placed = placePages(files);
  const statuses = placed.map(({ status }) => status);
  if (!git) return statuses;
  const foreign: NotebookStatus[] = [];
  const commits = new Map<NotebookStatus, string>();
  for (const { status, project } of placed) {
    const { file, page, variant } = status;
    if (!project || ["untracked", "ignored", "outside"].includes(git.stateOf(file))) continue;
    status.state = git.blobOf(file) && git.blobOf(page) ? "published" : "unpublished";
    if (status.state !== "published") continue;
    const report = await findCommittedReport(page, git);
    if (report) outdate(status, await findChange(report, { project, variant }, git));
    else foreign.push(status);
    if (report?.commit && !status.reason) commits.set(status, report.commit);
  }
  const dropped = await findDropped(git.repository, [...commits.values()]);
  for (const [status, commit] of commits)
    if (dropped.includes(commit)) outdate(status, describeDropped(commit));
  const changes = await findForeignChanges(foreign, git);
  for (const [index, status] of foreign.entries()) {
    if (git.repository.isShallow) status.reason = "as far as this shallow clone can tell";
    outdate(status, changes[index]);
  }
  return statuses;
}

/** Each notebook and variant, as scratch. One whose page cannot be placed has no project. */
function placePages(files: string[]): { status: NotebookStatus; project?: Project }[] {
  const projects = new Map<string, Project>();
  const sites = new Map<string, string[]>();
  return files.flatMap((file): ReturnType<typeof placePages> => {
    const folder = path.dirname(file);
    try {
      // Where the page goes depends on the folder alone, so no notebook need be parsed.
      const project = projects.get(folder) ?? findProject(parseDocument("", file), diskFiles);
      projects.set(folder, project);
      return [undefined, ...findVariants({ document: { file }, project }, sites)].map((variant) => {
        const page = pageFile({ document: { file }, project, variant });
        return { status: { file, variant, page, state: "scratch" }, project };
      });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return [
        { status: { file, page: "", state: "scratch", reason: describeError(error, folder) } },
      ];
    }
  });
}

/** "data/counts.csv changed", for the first input that is not what the run read. */
export async function findChange(
  report: RunReport,
  { project: { root }, variant }: Pick<Placed, "project" | "variant">,
  git?: GitState,
): Promise<string | undefined> {
  if (!isDeepStrictEqual(report.variant, variant)) return "its parameters changed";
  for (const { path: name, sha256, bytes, blob } of report.inputs) {
    const file = path.resolve(root, name);
    if (blob && blob === git?.blobOf(file) && git.stateOf(file) === "committed") continue;
    // Data that git never held is not expected in every clone.
    if (!isFile(file) && !blob && report.commit) continue;
    if (!isFile(file)) return `${name} is missing`;
    if (fs.statSync(file).size === bytes && (await hashFile(file)).sha256 === sha256) continue;
    // Git calls a file modified whose line ends it would convert back.
    if (!blob || blob !== git?.blobOf(file) || blob !== (await git.blobOnDisk(file)))
      return `${name} changed`;
  }
  const listed = report.listings.find(
    ({ key, hash }) => (digestPublishedListing(root, key) ?? hash) !== hash,
  );
  return listed ? `the files in ${listed.path} changed` : findProbedChange(report, root);
}

/** A report counts only for the page that it came with: workflowr may have published since. */
export async function findCommittedReport(
  page: string,
  git: GitState,
): Promise<RunReport | undefined> {
  const report = parseReport(await git.readCommitted(reportFileOf(page)));
  return report?.commit && (await git.readCommitted(page))?.includes(report.commit)
    ? report
    : undefined;
}

function outdate(status: NotebookStatus, reason: string | undefined): void {
  if (reason) Object.assign(status, { state: "outdated", reason });
}
