// The user's index, and copies of it.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { entryAt } from "../../server/base/paths";
import { splitList, type Repository } from "./repository";

/** Of the indexes that Selvage keeps beside the user's for a moment. */
export const INDEX_PREFIX = "selvage-index-";

/** The names of files that differ from the index, where git has been told not to look. */
export async function changedUnseen(repository: Repository, indexFile?: string): Promise<string[]> {
  const listing = await repository.run(["ls-files", "-v", "-s", "-z"], { indexFile });
  const marked = splitList(listing).flatMap((entry) => {
    const [, mark, blob, name = ""] = /^([hsS]) 100\d+ (\w+) 0\t(.*)/s.exec(entry) ?? [];
    return blob ? [{ mark, blob, name, file: path.join(repository.root, name) }] : [];
  });
  const present = marked.filter(({ file }) => entryAt(file)?.isFile());
  const blobs = await repository.blobsFor(present.map(({ file }) => file));
  return [
    ...present.filter(({ blob }, index) => blob !== blobs[index]),
    // A sparse checkout lacks the others on purpose.
    ...marked.filter(({ mark, file }) => mark === "h" && !entryAt(file)),
  ].map(({ name }) => name);
}

/** Makes an index agree with HEAD about `files`, and no others. */
export async function resetIndex(
  repository: Repository,
  files: string[],
  indexFile?: string,
): Promise<void> {
  const input = repository.pathspecs(files).slice(1).join("\0");
  const args = ["reset", "--quiet", "--pathspec-from-file=-", "--pathspec-file-nul", "HEAD", "--"];
  if (input) await repository.run(args, { input, indexFile });
}

/** Git takes a new size for a change without reading the file, though only line ends may differ. */
export async function forgetSizes(repository: Repository, files: string[]): Promise<void> {
  const names = new Set(files.map((file) => repository.nameOf(file)));
  const listing = await repository.run(["diff-files", "-z", "--no-abbrev", "--ignore-submodules"]);
  const input = [...listing.matchAll(/:(\d+) \d+ (\w+) \w+ (\w)\0([^\0]*)\0/g)]
    .filter(([, , , status, name = ""]) => status === "M" && names.has(name))
    .map(([, mode, blob, , name]) => `${mode} ${blob}\t${name}\0`)
    .join("");
  if (!input) return;
  await repository.run(["update-index", "-z", "--index-info"], { input });
  await repository.ask(["update-index", "-q", "--ignore-submodules", "--unmerged", "--refresh"]);
}

/** A copy of the user's index, in which `files` are as in HEAD. The caller removes it. */
export async function draftIndex(
  repository: Repository,
  files: string[],
  name = INDEX_PREFIX + randomUUID(),
): Promise<string> {
  const [own, draft] = [
    path.join(repository.gitDirectory, "index"),
    path.join(repository.gitDirectory, name),
  ];
  if (entryAt(own)) fs.cpSync(own, draft, { preserveTimestamps: true });
  await resetIndex(repository, files, draft);
  return draft;
}
