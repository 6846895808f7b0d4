// Whether each notebook's page is current. The number of git calls does not grow with the notebooks.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { describeError, displayPath, UserError } from "../../server/base/errors";
import { isFile, realLocation } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Project, Variant } from "../../server/document/model";
import { isNotebookPath, parseDocument } from "../../server/document/parse";
import { findProject, findProjectRoot } from "../../server/document/project";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { digestPublishedListing } from "../cache";
import type { GitState } from "../git/gitState";
import { agesOfFiles } from "../git/log";
import { pageFile, type Placed } from "../project/layout";
import { hashFile } from "../system/wholeHashes";
import { findProbedChange } from "./probedFiles";
import { parseReport, reportFileOf, type RunReport } from "./runReport";
import { findVariants } from "./variants";

export interface NotebookStatus {
  file: string;
  variant?: Variant;
  page: string;
  state: "scratch" | "unpublished" | "published" | "outdated";
  /** Why it is outdated, or why its page cannot be placed. */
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
  const projects = new Map<string, Project>();
  const sites = new Map<string, string[]>();
  const statuses: NotebookStatus[] = [];
  const foreign: NotebookStatus[] = [];
  for (const file of files) {
    try {
      // Where the page goes depends on the folder alone, so no notebook need be parsed.
      const folder = path.dirname(file);
      const project = projects.get(folder) ?? findProject(parseDocument("", file), diskFiles);
      projects.set(folder, project);
      for (const variant of [undefined, ...findVariants({ document: { file }, project }, sites)]) {
        const page = pageFile({ document: { file }, project, variant });
        const status: NotebookStatus = { file, variant, page, state: "scratch" };
        statuses.push(status);
        if (!git || ["untracked", "ignored", "outside"].includes(git.stateOf(file))) continue;
        status.state = git.blobOf(file) && git.blobOf(page) ? "published" : "unpublished";
        if (status.state !== "published") continue;
        const report = await findCommittedReport(page, git);
        if (report) outdate(status, await findChange(report, { project, variant }, git));
        else foreign.push(status);
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      statuses.push({
        file,
        page: "",
        state: "scratch",
        reason: describeError(error, path.dirname(file)),
      });
    }
  }
  if (git && foreign.length > 0) await judgeByCommits(foreign, git);
  return statuses;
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
    if (fs.statSync(file).size !== bytes || (await hashFile(file)).sha256 !== sha256)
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

/** For a page without a report: is any file that the notebook names newer than the page? */
async function judgeByCommits(statuses: NotebookStatus[], git: GitState): Promise<void> {
  const { repository } = git;
  const [ages] = await Promise.all([agesOfFiles(repository), loadRParser()]);
  const ageOf = (file: string): number =>
    ages.get(repository.nameOf(realLocation(file))) ?? Infinity;
  for (const status of statuses) {
    const isNewer = (file: string): boolean =>
      ["modified", "staged"].includes(git.stateOf(file)) || ageOf(file) < ageOf(status.page);
    const describe = (file: string | undefined, root: string): string | undefined =>
      file && `${displayPath(file, root)} changed`;
    const text = diskFiles.read(status.file) ?? "";
    const named =
      /\.\w+["']/.test(text) && !isNewer(status.file)
        ? resolveNotebook(status.file, diskFiles)
        : undefined;
    const literals = [...text.matchAll(/["']([^"'\n]{1,200}\.\w{1,8})["']/g)].flatMap(
      ([, name = ""]) => (named ? path.resolve(named.project.knitDirectory, name) : []),
    );
    const files = [
      status.file,
      ...(named?.codeFiles ?? []),
      ...literals.filter((file) => !file.endsWith(".html") && git.blobOf(file)),
    ];
    outdate(status, describe(files.find(isNewer), named?.project.root ?? repository.root));
  }
}

function outdate(status: NotebookStatus, reason: string | undefined): void {
  if (reason) Object.assign(status, { state: "outdated", reason });
}
