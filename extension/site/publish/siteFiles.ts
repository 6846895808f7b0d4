import fs from "node:fs";
import path from "node:path";
import type { Notebook } from "../../../server/document/model";
import type { Repository } from "../../repro/git";
import { isFile, isInside, realLocation, realPath, statOf } from "../../repro/paths";
import type { Knitted } from "../../run/results";
import type { OutputFile } from "../fileChanges";
import { figureFolder, pageFile } from "../layout";
import { readSourceCommit } from "../page";
import { planPage } from "../page/files";

/** What the site commit changes. */
export interface SiteFiles {
  outputs: OutputFile[];
  /** Committed figures that the notebooks no longer draw. */
  obsolete: string[];
  /** Every path of the commit. */
  files: string[];
  missingImages: string[];
}

/** Keeps GitHub Pages from running the site through Jekyll. */
export function noJekyllFile({ project }: Notebook): string {
  return realLocation(path.join(project.outputDirectory, ".nojekyll"));
}

export async function planSite(
  repository: Repository,
  runs: Knitted[],
  sourceCommit?: string,
): Promise<SiteFiles> {
  const plans = runs.map((run) => planPage(run, pageFile(run.notebook), sourceCommit));
  const markers = [...new Set(runs.map(({ notebook }) => noJekyllFile(notebook)))];
  const outputs = [
    ...plans.flatMap(({ figures, page }) => [...figures, page]),
    ...markers.filter((file) => !statOf(file)).map((file) => ({ file, content: "" })),
  ].map(({ file, content }) => ({ file: realLocation(file), content }));

  const folders = runs.map(({ notebook }) =>
    realLocation(path.join(path.dirname(pageFile(notebook)), figureFolder(notebook))),
  );
  const written = outputs.map(({ file }) => file);
  const used = new Set([...written, ...plans.flatMap(({ images }) => images.map(realPath))]);
  const obsolete = (await repository.committedIn(folders)).filter((file) => !used.has(file));
  return {
    outputs,
    obsolete,
    files: [...new Set([...written, ...markers, ...obsolete])],
    missingImages: plans.flatMap(({ missingImages }) => missingImages),
  };
}

/**
 * The commit that the present pages name, if they are what these runs give and only the site has
 * changed since. Naming HEAD instead would make every publish differ from the one before.
 */
export async function standingSourceCommit(
  repository: Repository,
  runs: Knitted[],
  sources: string[],
): Promise<string | undefined> {
  const pages = runs.map(({ notebook }) => pageFile(notebook));
  const texts = pages.map((page) => (isFile(page) ? fs.readFileSync(page, "utf8") : ""));
  const commit = readSourceCommit(texts[0] ?? "");
  if (!commit) return undefined;
  const isSame = (run: Knitted, index: number): boolean =>
    planPage(run, pageFile(run.notebook), commit).page.content === texts[index];
  if (!runs.every(isSame)) return undefined;

  const listing = ["diff-tree", "-r", "-z", "--name-only", commit, "HEAD"];
  const [ancestry, changes] = await Promise.all([
    repository.ask(["merge-base", "--is-ancestor", commit, "HEAD"]),
    repository.ask(listing),
  ]);
  if (ancestry === undefined || changes === undefined) return undefined;
  const { files } = await planSite(repository, runs, commit);
  const siteFolders = runs.map(({ notebook }) => realPath(notebook.project.outputDirectory));
  const isSiteFile = (file: string): boolean =>
    files.includes(file) ||
    siteFolders.some(
      (folder) => isInside(folder, file) && !sources.some((source) => isInside(folder, source)),
    );
  return repository.filesOf(changes).every(isSiteFile) ? commit : undefined;
}
