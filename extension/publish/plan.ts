// What a publish would commit, for the user to see and add to.
import fs from "node:fs";
import path from "node:path";
import { entryAt, isInside, realLocation, realPath } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";
import { submoduleOf, type GitState } from "../git/gitState";
import { follow } from "../git/log";
import type { Copy } from "../page/links";
import { figureFolder, pageFile } from "../project/layout";
import { findDeletedInputs } from "../provenance/deletedInputs";
import { reportFileOf } from "../provenance/runReport";
import { withAllVariants } from "../provenance/variants";
import { sourcesOf, type PublishedRun } from "./sources";

/** GitHub refuses a larger file. */
export const LARGE_BYTES = 100 * 2 ** 20;

/** Paths are absolute. */
export interface CommitPlan {
  /** The notebooks, scripts, children and settings that the pages are made from. */
  sources: string[];
  /** Those of `sources` that are not committed yet. */
  changedSources: string[];
  /** Data that git holds, and that has changed or was missed. It is committed with the sources. */
  changedData: string[];
  /** Data that git does not hold. It is committed only where chosen. */
  untrackedData: string[];
  pages: string[];
  /** The user's files that are copied into the site, at their places there. */
  copies: string[];
  /** The pages and figures of the notebooks' earlier names. They are removed only where chosen. */
  leftovers: string[];
}

export interface CommitChoice {
  /** From `untrackedData`. */
  data: string[];
  removesLeftovers: boolean;
}

/** Every file that the two commits will change. Paths are absolute. */
export interface CommitList {
  sources: string[];
  site: string[];
  removed: string[];
}

/** A link counts together with its target. */
export function inputsOf({ notebook, report }: PublishedRun, kind: "code" | "data"): string[] {
  return report.inputs
    .filter((input) => input.kind === kind)
    .map((input) => path.resolve(notebook.project.root, input.path))
    .flatMap((file) => [realLocation(file), realPath(file)]);
}

/** What the pages link to, and what their site takes in any case if git holds it already. */
export function copiesOf(runs: PublishedRun[], git: GitState): Copy[] {
  const copies = runs.flatMap(({ linked }) => [
    ...linked.resources.filter(({ source }) => git.blobOf(realLocation(source))),
    ...linked.copies,
  ]);
  const located = copies.map((copy) => ({ ...copy, file: realLocation(copy.file) }));
  return [...new Map(located.map((copy) => [copy.file, copy])).values()];
}

/** Without `runs`, it holds only what the text of the notebooks tells. */
export async function planCommit(
  git: GitState,
  notebooks: Notebook[],
  runs?: PublishedRun[],
): Promise<CommitPlan> {
  const { repository } = git;
  const held = (files: string[]): string[] =>
    [...new Set(files)].filter((file) => repository.holds(file));
  const renames = await Promise.all(notebooks.map((notebook) => findOldNames(git, notebook)));
  const moved = renames.flat().filter((file) => git.blobOf(file));
  const code =
    runs?.flatMap((run) => [...sourcesOf(run.notebook, run.codeFiles), ...inputsOf(run, "code")]) ??
    notebooks.flatMap((notebook) => sourcesOf(notebook, notebook.codeFiles));
  // A project may keep its choice of profile, or even its lock file, out of git.
  const ignored = (runs ?? [])
    .flatMap(({ notebook, report }) =>
      (report.renv?.files ?? []).map((name) =>
        realLocation(path.resolve(notebook.project.root, name)),
      ),
    )
    .filter((file) => git.stateOf(file) === "ignored");
  const sources = held([...code, ...moved]).filter((file) => !ignored.includes(file));
  const dataOf = (run: PublishedRun): string[] => [
    ...inputsOf(run, "data"),
    ...findDeletedInputs(run.report, run.notebook.project.root, git),
  ];
  const data = held(runs?.flatMap(dataOf) ?? []).filter((file) => !sources.includes(file));
  const isChanged = (file: string): boolean => ["staged", "modified"].includes(git.stateOf(file));
  // What git holds of a submodule's files is the commit that it stands at.
  const submodules = new Set(
    [...code, ...(runs ?? []).flatMap(dataOf)].flatMap((file) => submoduleOf(git.tree, file) ?? []),
  );
  const leftovers = notebooks.flatMap((notebook, index) =>
    (renames[index] ?? []).flatMap((file) =>
      withAllVariants({ ...notebook, document: { ...notebook.document, file } }).flatMap((old) =>
        filesOfPage(git, old),
      ),
    ),
  );
  return {
    sources,
    changedSources: sources.filter((file) => git.stateOf(file) !== "committed"),
    changedData: [...data, ...submodules].filter(isChanged),
    untrackedData: data.filter((file) => git.stateOf(file) === "untracked"),
    pages: notebooks.map((notebook) => realLocation(pageFile(notebook))),
    copies: copiesOf(runs ?? [], git).map(({ file }) => file),
    leftovers: [...new Set(leftovers)],
  };
}

/** The names that the notebook had, and that no file has now. The rename may be uncommitted. */
async function findOldNames(git: GitState, { document }: Notebook): Promise<string[]> {
  const file = realLocation(document.file);
  const last = git.blobOf(file) ? file : await findMissingTwin(git, file);
  const versions = last ? await follow(git.repository, last, "notebook") : [];
  return [...new Set(versions.map((version) => version.file))].filter((name) => !entryAt(name));
}

/** A committed notebook that is gone, and that shares most of its lines with `file`. */
async function findMissingTwin(git: GitState, file: string): Promise<string | undefined> {
  const linesOf = (text = ""): string[] => text.split(/\r?\n/).filter((line) => line.trim());
  const own = linesOf(diskFiles.read(file));
  let best = { likeness: 0.5, file: undefined as string | undefined };
  for (const other of [...git.blobs.keys()].filter(
    (each) => isNotebookPath(each) && !entryAt(each),
  )) {
    const lines = linesOf((await git.readCommitted(other))?.toString());
    const shared = lines.filter((line) => own.includes(line)).join("").length;
    const likeness = shared / Math.max(own.join("").length, lines.join("").length);
    if (likeness > best.likeness) best = { likeness, file: other };
  }
  return best.file;
}

function filesOfPage(git: GitState, notebook: Notebook): string[] {
  const page = realLocation(pageFile(notebook));
  const figures = path.join(path.dirname(page), figureFolder(notebook));
  return [...git.blobs.keys()].filter(
    (file) =>
      (file === page || file === reportFileOf(page) || isInside(figures, file)) &&
      git.stateOf(file) === "committed",
  );
}

export function sizeOf(file: string): number {
  return entryAt(file)?.isFile() ? fs.statSync(file).size : 0;
}
