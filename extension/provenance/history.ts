// Past versions, from local git.
import path from "node:path";
import { realLocation } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { follow, orderByAncestry, versionsOf, type Version } from "../git/log";
import type { Repository } from "../git/repository";
import { pageFile } from "../project/layout";
import { readReport, reportFileOf, type RunReport } from "./runReport";

/** Newest first. `scripts` adds those that only a run could name. */
export async function notebookHistory(
  repository: Repository,
  notebook: Notebook,
  scripts: string[] = [],
  tip = "HEAD",
): Promise<Version[]> {
  const { document } = notebook;
  const pageOf = (file: string): string =>
    realLocation(pageFile({ ...notebook, document: { file } }));
  const held = [...new Set([...notebook.codeFiles, ...scripts].map(realLocation))].filter((file) =>
    repository.holds(file),
  );
  const [own, page, ...others] = await Promise.all([
    follow(repository, realLocation(document.file), "notebook", tip),
    versionsOf(repository, [pageOf(document.file)], "page", tip),
    ...held.map((file) => follow(repository, file, "script", tip)),
  ]);
  // Pages resemble each other too much for git to follow them, so they go by the notebook's names.
  const oldPages = [...new Set(own.map(({ file }) => pageOf(file)))].filter(
    (file) => file !== pageOf(document.file),
  );
  const all = [page, await versionsOf(repository, oldPages, "page", tip), own, ...others].flat();
  return orderByAncestry(repository, all, tip);
}

/** The scripts that the published run read. */
export function publishedScripts(notebook: Notebook): string[] {
  return scriptsOf(notebook, readReport(reportFileOf(pageFile(notebook))));
}

export function scriptsOf(notebook: Notebook, report: RunReport | undefined): string[] {
  return (report?.inputs ?? [])
    .filter((input) => input.kind === "code" && /\.(r|[rq]md)$/i.test(input.path))
    .map((input) => path.resolve(notebook.project.root, input.path))
    .filter((file) => file !== notebook.document.file);
}
