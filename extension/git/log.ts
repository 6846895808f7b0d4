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
const FORMAT = "--format=%x00%x00%H%x00%ct%x00%aN%x00%aI%x00%s%x00%D";

/** Every version of these files, or of the files in these folders. Renames are not followed. */
export async function versionsOf(
  repository: Repository,
  files: string[],
  kind: Version["kind"],
  tip = "HEAD",
): Promise<Version[]> {
  if (files.length === 0) return [];
  const entries = await log(repository, tip, files, kind);
  return entries.filter(({ blob }) => blob).map(({ version }) => version);
}

export async function follow(
  repository: Repository,
  file: string,
  kind: Version["kind"],
  tip = "HEAD",
): Promise<Version[]> {
  const entries = await log(repository, tip, [file], kind, "--follow");
  // Git also follows a copy back to its model, which is another file.
  const copy = entries.findIndex(({ status }) => status === "C");
  const own = copy < 0 ? entries : entries.slice(0, copy + 1);
  // Git takes up the old name only on meeting the rename, and so misses later edits on other branches.
  for (const { commit, renamedFrom } of own.map(({ version }) => version)) {
    if (!renamedFrom) continue;
    const later = await log(repository, tip, [renamedFrom], kind, "--full-history", `^${commit}`);
    const isKnown = ({ version }: Entry): boolean =>
      own.some((entry) => entry.version.commit === version.commit);
    if (later.every(({ status }) => status !== "A"))
      own.push(...later.filter((entry) => !isKnown(entry)));
  }
  return own.filter(({ blob }) => blob).map(({ version }) => version);
}

interface Entry {
  /** Git's letter for the change. A merge has one for each parent. */
  status: string;
  /** Absent where the commit removed the file. */
  blob?: string;
  version: Version;
}

const times = new WeakMap<Version, number>();

/** With -c, a merge counts for the files that it made differ from all its parents. */
const LISTING = ["-z", "--raw", "--no-abbrev", "-c", "--date-order"];

/** Without --decorate-refs, log.excludeDecoration could hide tags. */
const TAGS = ["--decorate=full", "--decorate-refs=refs/tags/"];

async function log(
  repository: Repository,
  tip: string,
  files: string[],
  kind: Version["kind"],
  ...flags: string[]
): Promise<Entry[]> {
  const renames = flags.includes("--follow") ? [] : ["--no-renames"];
  const selection = [...renames, ...flags, tip, ...repository.pathspecs(files)];
  const listing = await repository.runAt(tip, ["log", FORMAT, ...LISTING, ...TAGS, ...selection]);
  return listing
    .split(/\0\0(?=[\da-f]{40,64}\0\d+\0)/)
    .slice(1)
    .flatMap((text) => {
      const [commit = "", time, author = "", date = "", message = "", refs = "", ...rest] =
        text.split("\0");
      const tags = refs.split(", ").flatMap((ref) => /^tag: refs\/tags\/(.+)/.exec(ref)?.[1] ?? []);
      return parseChanges(rest.filter(Boolean)).map(({ status, blob, names }) => {
        const files = names.map((name) => path.join(repository.root, name));
        const renamed = status === "R" && { renamedFrom: files[0] };
        const file = files.at(-1) as string;
        const version = { file, kind, commit, author, date, message, tags, ...renamed };
        times.set(version, Number(time));
        return { status, blob, version };
      });
    });
}

/** Each change is `:MODES BLOBS STATUS`, then its name; a rename or copy has a score, and two names. */
function parseChanges(fields: string[]): (Omit<Entry, "version"> & { names: string[] })[] {
  const changes = [];
  for (let index = 0; index < fields.length;) {
    const [, blob = "", status, score] = / (\w+) ([A-Z]+)(\d*)$/.exec(fields[index++] ?? "") ?? [];
    if (!status) continue;
    const names = fields.slice(index, (index += score && /^[RC]$/.test(status) ? 2 : 1));
    changes.push({ status, blob: /^0+$/.test(blob) ? undefined : blob, names });
  }
  return changes;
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
  const commits = (await repository.run(["rev-list", "--date-order", tip, "--"])).split("\n");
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
  const question = ["log", "-1", "--format=%ct", ...repository.pathspecs([file])];
  const seconds = await repository.runAt("HEAD", question);
  return seconds ? Number(seconds) * 1000 : undefined;
}

/** File -> each blob that it has been -> the commit that first made it so. Oldest first. */
export type Origins = Map<string, Map<string, string>>;

/** A build asks once for each notebook. */
let lastOrigins: { subject: string; origins: Origins } | undefined;

export async function findOrigins(repository: Repository, commit: string): Promise<Origins> {
  const subject = JSON.stringify([repository.root, commit, repository.isShallow]);
  if (lastOrigins?.subject === subject) return lastOrigins.origins;
  const origins: Origins = new Map();
  for (const { blob, version } of (await log(repository, commit, [], "page")).reverse()) {
    const known = origins.get(version.file) ?? new Map<string, string>();
    if (blob && !known.has(blob)) origins.set(version.file, known.set(blob, version.commit));
  }
  lastOrigins = { subject, origins };
  return origins;
}

/** Those of `commits` that HEAD does not descend from, as after a rebase or a squash. */
export async function findDropped(repository: Repository, commits: string[]): Promise<string[]> {
  if (commits.length === 0) return [];
  const present = await repository.idsOf(commits);
  const input = [...present.values(), "^HEAD", ""].join("\n");
  const aside = new Set((await repository.run(["rev-list", "--stdin"], { input })).split("\n"));
  const isDropped = async (commit: string): Promise<boolean> => {
    // Beyond the cut nothing is known, so only a commit whose history meets that of HEAD can be judged.
    if (repository.isShallow)
      return aside.has(commit) && !!(await repository.ask(["merge-base", commit, "HEAD"]));
    return present.has(commit) ? aside.has(commit) : !(await isBeforeHistory(repository, commit));
  };
  const dropped = [];
  for (const commit of new Set(commits)) if (await isDropped(commit)) dropped.push(commit);
  return dropped;
}

/** The first commit already holds a page that names it, as in a repository begun from a download. */
async function isBeforeHistory(repository: Repository, commit: string): Promise<boolean> {
  const roots = (await repository.run(["rev-list", "--max-parents=0", "HEAD"])).trim().split("\n");
  const search = ["grep", "--files-with-matches", "--fixed-strings", "-e", commit];
  return !!(await repository.ask([...search, ...roots, "--", ":(glob)**/*.provenance.json"]));
}

/** Undefined unless the commit is an ancestor of HEAD. */
export async function filesChangedSince(
  repository: Repository,
  commit: string,
): Promise<string[] | undefined> {
  if (!(await repository.commitOf(commit))) return undefined;
  const [ancestry, changes] = await Promise.all([
    repository.ask(["merge-base", "--is-ancestor", commit, "HEAD"]),
    repository.run(["diff-tree", "-r", "-z", "--name-only", commit, "HEAD", "--"]),
  ]);
  return ancestry === undefined ? undefined : repository.filesOf(changes);
}
