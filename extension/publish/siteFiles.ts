// What the site commit changes.
import fs from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { UserError } from "../../server/base/errors";
import { entryAt, isFile, isInside, realLocation, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { GitState } from "../git/gitState";
import { filesChangedSince } from "../git/log";
import type { Repository } from "../git/repository";
import { planPage, readCopy } from "../page/files";
import { recordPage } from "../page/record";
import { withoutTrailingSpace } from "../page/whitespace";
import { checkInProject, figureFolder, pageFile } from "../project/layout";
import { readReport, reportFileOf } from "../provenance/runReport";
import { findCommittedReport } from "../provenance/status";
import type { Warning } from "../run/progress";
import type { OutputFile } from "../system/fileChanges";
import { today } from "../system/today";
import { copiesOf, type CommitList } from "./plan";
import { planSiteWide } from "./siteWide";
import type { PublishedRun } from "./sources";

export interface SiteFiles {
  outputs: OutputFile[];
  /** Committed figures that the notebooks no longer draw, and the leftovers that were chosen. */
  obsolete: string[];
  /** Every path of the commit. */
  files: string[];
  warnings: Warning[];
}

export interface SiteBasis {
  repository: Repository;
  runs: PublishedRun[];
  /** Of the source commit. */
  sources: string[];
  leftovers: string[];
}

/** For once the sources are committed. */
export async function planCommittedSite(
  basis: SiteBasis,
  commit: string | undefined,
  date?: string,
): Promise<SiteFiles> {
  return planSite(basis, await GitState.read(basis.repository, basis.sources), commit, date);
}

/** Without `commit` it is a draft: the same files, with no report in the pages. */
export async function planSite(
  { runs, sources, leftovers }: SiteBasis,
  git: GitState,
  commit?: string,
  date = today(),
): Promise<SiteFiles> {
  const plans = [];
  for (const run of runs) {
    const { notebook, checkFacts } = run;
    const { root, outputDirectory } = notebook.project;
    const inputs = run.report.inputs.map((input) => ({
      ...input,
      blob: git.blobOf(path.resolve(root, input.path)),
    }));
    const sought = run.report.sought?.map((each) => ({
      ...each,
      isCommitted: !!git.blobOf(path.resolve(root, each.path)) || undefined,
    }));
    const report = { ...run.report, inputs, sought, commit, date };
    // Like workflowr, the report leaves out the files that publishing itself makes.
    const isApart = !sources.some((source) => isInside(realPath(outputDirectory), source));
    const state = commit && git.at(commit, isApart ? realPath(outputDirectory) : undefined);
    const record = state
      ? await recordPage(notebook, report, { git: state }, checkFacts)
      : undefined;
    if (record?.historyTrouble) throw new UserError(record.historyTrouble);
    plans.push(planPage(run, pageFile(notebook), record));
  }
  const locate = ({ file, content }: OutputFile): OutputFile => ({
    file: realLocation(file),
    content,
  });
  const pages = plans.map(({ page: { file, content } }) =>
    locate({ file, content: withoutTrailingSpace(Buffer.from(content).toString()) }),
  );
  const outputs = [
    ...copiesOf(runs, git).map(readCopy),
    // Those of a page that is one file too, so that they have a history.
    ...plans.flatMap(({ figures, others }) => [...figures, ...others].map(locate)),
    ...pages,
  ];
  for (const notebook of new Map(
    runs.map(({ notebook }) => [notebook.project.outputDirectory, notebook]),
  ).values()) {
    const shared = await planSiteWide(notebook.project, git, pages, leftovers);
    for (const { file } of shared) checkInProject(notebook, notebook.project.outputDirectory, file);
    outputs.push(...shared.map(locate));
  }

  const written = [...outputs, ...pages.map(({ file }) => ({ file: reportFileOf(file) }))].map(
    ({ file }) => file,
  );
  const used = new Set([...written, ...plans.flatMap(({ inputs }) => inputs.map(realPath))]);
  const drawn = (await Promise.all(runs.map(({ notebook }) => findDrawn(notebook, git)))).flat();
  const obsolete = [...drawn, ...leftovers].filter((file) => !used.has(file));
  return {
    outputs: [...new Map(outputs.map((output) => [output.file, output])).values()],
    obsolete,
    files: [...new Set([...written, ...obsolete])],
    warnings: plans.flatMap(({ warnings }) => warnings),
  };
}

/** A draft's pages still lack their report, so those always count as changed. */
export function listCommit(
  changedSources: string[],
  pages: string[],
  { outputs, obsolete }: SiteFiles,
  git: GitState,
): CommitList {
  const others = outputs
    .filter(({ file, content }) => !git.hasCommitted(file, Buffer.from(content)))
    .map(({ file }) => file);
  return {
    sources: changedSources.filter(entryAt),
    site: [...new Set([...pages, ...pages.map(reportFileOf), ...others.sort()])],
    removed: [...new Set([...changedSources.filter((file) => !entryAt(file)), ...obsolete])],
  };
}

/** The committed figures of the page. Without a report, only their names tell them from the user's images. */
async function findDrawn(notebook: Notebook, git: GitState): Promise<string[]> {
  const page = realLocation(pageFile(notebook));
  const folder = realLocation(path.join(path.dirname(page), figureFolder(notebook)));
  const listed = (await findCommittedReport(page, git))?.chunks.flatMap(({ figures }) =>
    figures.map((figure) => path.join(path.dirname(page), figure.path)),
  );
  return [...git.blobs.keys()].filter(
    (file) => isInside(folder, file) && (listed?.includes(file) ?? /-\d+\.\w+$/.test(file)),
  );
}

/**
 * The present pages, if they are what these runs give and only the site has changed since their
 * source commit. Naming HEAD instead would make every publish differ from the one before.
 */
export async function findStandingSite(
  basis: SiteBasis,
): Promise<{ commit: string; site: SiteFiles } | undefined> {
  const { repository, runs, sources } = basis;
  const pages = runs.map(({ notebook }) => realLocation(pageFile(notebook)));
  const { commit, date } = readReport(reportFileOf(pages[0] ?? "")) ?? {};
  if (!commit || !/^[\da-f]+$/.test(commit)) return undefined;
  const changes = await filesChangedSince(repository, commit);
  if (!changes) return undefined;
  const site = await planCommittedSite(basis, commit, date);
  // A checkout may have converted the line ends, and a hook may have tidied them.
  const linesOf = (content: OutputFile["content"]): string[] =>
    Buffer.from(content)
      .toString()
      .trimEnd()
      .split("\n")
      .map((line) => line.trimEnd());
  const isSame = ({ file, content }: OutputFile): boolean =>
    isFile(file) && isDeepStrictEqual(linesOf(fs.readFileSync(file)), linesOf(content));
  const own = site.outputs.filter(({ file }) =>
    pages.some((page) => file === page || file === reportFileOf(page)),
  );
  const siteFolders = runs.map(({ notebook }) => realPath(notebook.project.outputDirectory));
  const isSiteFile = (file: string): boolean =>
    site.files.includes(file) ||
    siteFolders.some(
      (folder) => isInside(folder, file) && !sources.some((source) => isInside(folder, source)),
    );
  return own.every(isSame) && changes.every(isSiteFile) ? { commit, site } : undefined;
}
