// What git's history says of files.
import path from "node:path";
import type { Repository } from "./repository";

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
export async function orderByAncestry(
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

/** Milliseconds since 1970. */
export async function lastCommittedAt(
  repository: Repository,
  file: string,
): Promise<number | undefined> {
  const options = ["-1", "--no-show-signature", "--format=%ct"];
  const seconds = await repository.ask(["log", ...options, ...repository.pathspecs([file])]);
  return seconds ? Number(seconds) * 1000 : undefined;
}

/** A file's name in the repository -> how many commits ago it last changed. */
export async function agesOfFiles(repository: Repository): Promise<Map<string, number>> {
  const options = ["--format=%x00", "--name-only", "-z", "--no-renames", "--no-show-signature"];
  const listing = await repository.ask(["log", ...options, "HEAD"]);
  const ages = new Map<string, number>();
  for (const [age, commit] of (listing ?? "").split("\0\0\n").entries()) {
    for (const name of commit.split("\0")) if (!ages.has(name)) ages.set(name, age);
  }
  return ages;
}

/** Undefined unless the commit is an ancestor of HEAD. */
export async function filesChangedSince(
  repository: Repository,
  commit: string,
): Promise<string[] | undefined> {
  const [ancestry, changes] = await Promise.all([
    repository.ask(["merge-base", "--is-ancestor", commit, "HEAD"]),
    repository.ask(["diff-tree", "-r", "-z", "--name-only", commit, "HEAD"]),
  ]);
  return ancestry === undefined || changes === undefined ? undefined : repository.filesOf(changes);
}
