// Past versions, from local git.
import path from "node:path";
import type { Notebook } from "../../server/document/model";
import { pageFile } from "../site/layout";
import type { Repository } from "./git";
import { realLocation } from "./paths";
import { readReport, reportFileOf, type RunReport } from "./runReport";

export interface Version {
  /** Absolute, under the name that it had in that commit. */
  file: string;
  kind: "notebook" | "page" | "script" | "figure";
  commit: string;
  author: string;
  /** ISO 8601. */
  date: string;
  /** The subject line. */
  message: string;
  tags: string[];
  /** Its name in the commit before, where that differs. */
  renamedFrom?: string;
}

/** Fields and file names end in NUL, which none can hold; a commit starts with two. */
const FORMAT = "--format=%x00%x00%H%x00%ct%x00%an%x00%aI%x00%s%x00%D";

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

/** Every version of these files, or of the files in these folders. Renames are not followed. */
export async function versionsOf(
  repository: Repository,
  files: string[],
  kind: Version["kind"],
  tip = "HEAD",
): Promise<Version[]> {
  if (files.length === 0) return [];
  const entries = await log(
    repository,
    ["--no-renames", tip, ...repository.pathspecs(files)],
    kind,
  );
  return entries.filter(({ status }) => status !== "D").map(({ version }) => version);
}

/** A file's content in a commit. Undefined where it is not there, as in a shallow clone. */
export function readVersion(
  repository: Repository,
  commit: string,
  file: string,
): Promise<Buffer | undefined> {
  return repository.readBlob(`${commit}:${repository.nameOf(file)}`);
}

export async function follow(
  repository: Repository,
  file: string,
  kind: Version["kind"],
  tip = "HEAD",
): Promise<Version[]> {
  const entries = await log(repository, ["--follow", tip, ...repository.pathspecs([file])], kind);
  // Git also follows a copy back to its model, which is another file.
  const copy = entries.findIndex(({ status }) => status === "C");
  const own = copy < 0 ? entries : entries.slice(0, copy + 1);
  return own.filter(({ status }) => status !== "D").map(({ version }) => version);
}

const times = new WeakMap<Version, number>();

async function log(
  repository: Repository,
  selection: string[],
  kind: Version["kind"],
): Promise<{ status: string; version: Version }[]> {
  const options = [
    "-z",
    "--name-status",
    "--no-show-signature",
    "--no-color",
    "--decorate=full",
    "--encoding=UTF-8",
  ];
  const listing = (await repository.ask(["log", FORMAT, ...options, ...selection])) ?? "";
  return listing
    .split(/\0\0(?=[\da-f]{40,64}\0\d+\0)/)
    .slice(1)
    .flatMap((text) => {
      const [commit = "", time, author = "", date = "", message = "", refs = "", ...changes] =
        text.split("\0");
      const tags = refs.split(", ").flatMap((ref) => /^tag: refs\/tags\/(.+)/.exec(ref)?.[1] ?? []);
      const entries = [];
      while (changes.length > 1) {
        const status = (changes.shift() as string).trim().charAt(0);
        const names = changes
          .splice(0, "RC".includes(status) ? 2 : 1)
          .map((name) => path.join(repository.root, name));
        const renamed = status === "R" && { renamedFrom: names[0] };
        const version = {
          file: names.at(-1) as string,
          kind,
          commit,
          author,
          date,
          message,
          tags,
          ...renamed,
        };
        times.set(version, Number(time));
        entries.push({ status, version });
      }
      return entries;
    });
}

/** Commits of one second, such as a publish's two, are put in order by asking git. */
async function orderByAncestry(
  repository: Repository,
  versions: Version[],
  tip: string,
): Promise<Version[]> {
  const timeOf = (version: Version): number => times.get(version) ?? 0;
  const seconds = new Map<number, string>();
  const isTied = versions.some((version) => {
    const other = seconds.get(timeOf(version)) ?? version.commit;
    seconds.set(timeOf(version), other);
    return other !== version.commit;
  });
  if (!isTied) return versions.sort((left, right) => timeOf(right) - timeOf(left));
  const commits = ((await repository.ask(["rev-list", "--date-order", tip])) ?? "").split("\n");
  const ranks = new Map(commits.map((commit, index) => [commit, index]));
  return versions.sort(
    (left, right) => (ranks.get(left.commit) ?? 0) - (ranks.get(right.commit) ?? 0),
  );
}
