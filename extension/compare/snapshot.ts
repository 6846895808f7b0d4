// One version of a notebook with its results: from a published report, the cache, or a run.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { isFile, realLocation } from "../../server/base/paths";
import { decodeText } from "../../server/document/encoding";
import { diskFiles } from "../../server/document/files";
import type { FileSource, Notebook } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { readContents, readVersion } from "../git/contents";
import { submoduleOf, type GitState } from "../git/gitState";
import { follow, versionsOf } from "../git/log";
import type { Repository } from "../git/repository";
import { planFormat } from "../kernels/formats/request";
import type { Figure } from "../kernels/kernel";
import { knitDocument } from "../page/knitDocument";
import { placeFigures } from "../project/figures";
import { pageFile } from "../project/layout";
import { describeRun } from "../provenance/describeRun";
import { parseReport, readReport, reportFileOf, type RunReport } from "../provenance/runReport";
import { findChange } from "../provenance/status";
import { consultCache } from "../run/knit";
import { rerunAt, type RunOptions } from "./rerun";

export interface Snapshot {
  /** For people: what the user typed, or "the working copy". */
  name: string;
  notebook: Notebook;
  /** Absent where no results are stored. */
  report?: RunReport;
  /** `link` is a figure's path as the report gives it. */
  readFigure?(link: string): Promise<Uint8Array | undefined>;
  /** File -> blob. Absent for the working copy. */
  blobs?: Map<string, string>;
}

export interface SnapshotOptions extends RunOptions {
  /** Runs a version that has no stored results. */
  mayRun?: boolean;
}

function figureReader(notebook: Notebook, figures: Figure[]): Snapshot["readFigure"] {
  const links = placeFigures(notebook, figures);
  return async (link) => figures.find((figure) => links.get(figure.path) === link)?.content;
}

export async function workingSnapshot(
  notebook: Notebook,
  git: GitState,
  options: SnapshotOptions,
): Promise<Snapshot> {
  const snapshot = { name: "the working copy", notebook };
  const page = pageFile(notebook);
  const { r, format } = options;
  let runRecords = await consultCache(notebook, { target: "html", r, format }, (runner) =>
    runner.runRecords(notebook),
  );
  const built = runRecords ? undefined : readReport(reportFileOf(page));
  if (built && !(await findChange(built, notebook, git))) {
    const fileOf = (link: string): string => path.join(path.dirname(page), link);
    return {
      ...snapshot,
      report: built,
      readFigure: async (link) =>
        isFile(fileOf(link)) ? fs.readFileSync(fileOf(link)) : undefined,
    };
  }
  if (!runRecords && options.mayRun) {
    const knitted = await knitDocument(notebook, options);
    if (knitted.error) throw knitted.error;
    runRecords = knitted.runRecords;
  }
  if (!runRecords) return snapshot;
  const figures = runRecords.steps.flatMap(({ output }) => output.figures);
  const report = await describeRun(notebook, runRecords, git.repository.root, {
    outputFormat: planFormat(notebook, { target: "html", r, format })?.request?.names[0],
  });
  for (const input of report.inputs) {
    const file = path.resolve(notebook.project.root, input.path);
    if (git.stateOf(file) === "committed") input.blob = git.blobOf(file);
  }
  return { ...snapshot, report, readFigure: figureReader(notebook, figures) };
}

export async function snapshotAt(
  revision: string,
  own: Notebook,
  { repository }: GitState,
  options: SnapshotOptions,
): Promise<Snapshot> {
  const location = { file: own.document.file, line: 1 };
  const commit = await repository.commitOf(revision);
  if (!commit)
    throw new UserError(
      `"${revision}" is not a commit, branch or tag of this repository`,
      location,
    );
  const tree = await repository.treeOf(commit);
  const { blobs } = tree;
  const present = realLocation(own.document.file);
  const file = blobs.has(present)
    ? present
    : (await follow(repository, present, "notebook")).find((version) => blobs.has(version.file))
        ?.file;
  if (!file) throw new UserError(`The notebook does not exist in ${revision}`, location);
  const notebook = { ...(await resolveIn(repository, blobs, file)), variant: own.variant };
  const snapshot = {
    name: /^[\da-f]{40,}$/.test(revision) ? revision.slice(0, 7) : revision,
    notebook,
    blobs,
  };

  const page = realLocation(pageFile(notebook));
  const later = await versionsOf(repository, [reportFileOf(page)], "page");
  const places = [commit, ...later.map((version) => version.commit)];
  const reportFile = reportFileOf(page);
  const texts = await readContents(
    repository,
    places.map((place) => ({
      object: `${place}:${repository.nameOf(reportFile)}`,
      file: reportFile,
    })),
  );
  const stored = places.flatMap((place, index) => {
    const report = parseReport(texts[index]);
    return report?.commit ? [{ place, report }] : [];
  });
  const isOfThis = async ({ place, report }: (typeof stored)[number]): Promise<boolean> => {
    const fileOf = (name: string): string => path.resolve(notebook.project.root, name);
    if (report.inputs.some(({ path: name, blob }) => blob && blob !== blobs.get(fileOf(name))))
      return false;
    const used = report.inputs.flatMap((input) => submoduleOf(tree, fileOf(input.path)) ?? []);
    const { submodules } = used.length > 0 ? await repository.treeOf(place) : tree;
    return used.every((folder) => submodules.get(folder) === tree.submodules.get(folder));
  };
  // A source commit's results are in the commit after it. Its own page may be from other data.
  let found = stored.find(({ report }) => report.commit === commit);
  for (const each of stored) found ??= (await isOfThis(each)) ? each : undefined;
  if (found) {
    const readFigure: Snapshot["readFigure"] = (link) =>
      readVersion(repository, found.place, path.join(path.dirname(page), link));
    return { ...snapshot, report: found.report, readFigure };
  }
  if (!options.mayRun) return snapshot;

  options.onProgress?.(`Running ${snapshot.name}`);
  // The nearest published run tells which files it will need that git does not hold.
  const nearest = stored[0]?.report;
  const isUnheld = ({ path: name, blob }: RunReport["inputs"][number]): boolean =>
    !blob &&
    !blobs.has(path.resolve(notebook.project.root, name)) &&
    !submoduleOf(tree, path.resolve(notebook.project.root, name));
  const known = nearest && { ...nearest, inputs: nearest.inputs.filter(isUnheld) };
  const { knitted, report } = await rerunAt(repository, commit, notebook, known, options);
  if (knitted.error)
    throw Object.assign(knitted.error, {
      message: `in ${snapshot.name}: ${knitted.error.message}`,
    });
  return { ...snapshot, report, readFigure: figureReader(notebook, knitted.figures) };
}

/** Resolving cannot wait for git, so it goes round until it has asked for nothing new. */
async function resolveIn(
  repository: Repository,
  blobs: Map<string, string>,
  file: string,
): Promise<Notebook> {
  const texts = new Map<string, string>();
  for (
    let wanted = new Set([file]);
    ;
    wanted = new Set([...wanted].filter((each) => !texts.has(each)))
  ) {
    const stored = [...wanted].map((each) => ({ object: blobs.get(each) as string, file: each }));
    const contents = await readContents(repository, stored);
    for (const [index, { file: each }] of stored.entries()) {
      const content = contents[index];
      if (!content)
        throw new UserError(`Git cannot give that version of ${repository.nameOf(each)}`);
      texts.set(each, decodeText(content));
    }
    const files: FileSource = {
      read: (each) => (blobs.has(each) && wanted.add(each), texts.get(each)),
      list: diskFiles.list,
    };
    const notebook = resolveNotebook(file, files);
    if ([...wanted].every((each) => texts.has(each))) return notebook;
  }
}
