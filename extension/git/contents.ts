// What committed files hold. Git stores some as a filter left them, such as a pointer of Git LFS.
import { GitFailure, runGit } from "./gitProcess";
import type { Repository } from "./repository";

export interface Stored {
  /** A blob's id, or `COMMIT:PATH`. */
  object: string;
  file: string;
}

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n/;

/** In the order asked. Undefined for a file that is not there, or that Git LFS cannot supply. */
export async function readContents(
  repository: Repository,
  wanted: Stored[],
): Promise<(Buffer | undefined)[]> {
  if (wanted.length === 0) return [];
  const [blobs, filtered] = await Promise.all([
    readBlobs(repository, wanted),
    findFiltered(repository, wanted),
  ]);
  const contents = [];
  for (const { object, file } of wanted) {
    const [blob, name] = [blobs.get(object), repository.nameOf(file)];
    // A pointer is told by its text, since the attributes may have changed since its commit.
    if (blob && isPointer(blob)) contents.push(await readFromLfs(repository, name, blob));
    else if (blob && filtered.has(name))
      contents.push(
        await runGit(repository.root, ["cat-file", "--filters", `--path=${name}`, object]),
      );
    else contents.push(blob);
  }
  return contents;
}

/** A file's content in a commit. */
export async function readVersion(
  repository: Repository,
  commit: string,
  file: string,
): Promise<Buffer | undefined> {
  if (!repository.holds(file)) return undefined;
  const object = `${commit}:${repository.nameOf(file)}`;
  return (await readContents(repository, [{ object, file }]))[0];
}

export function isPointer(content: Buffer): boolean {
  return content.length < 1024 && LFS_POINTER.test(content.toString());
}

async function readBlobs(repository: Repository, wanted: Stored[]): Promise<Map<string, Buffer>> {
  const asked = wanted.map(({ object }) => object).filter((object) => !object.includes("\n"));
  const input = asked.map((object) => `${object}\n`).join("");
  const stdout = await runGit(repository.root, ["cat-file", "--batch"], { input });
  const blobs = new Map<string, Buffer>();
  let start = 0;
  for (const object of asked) {
    const end = stdout.indexOf("\n", start);
    const [, type, size] = /^[\da-f]+ (\w+) (\d+)$/.exec(stdout.toString("utf8", start, end)) ?? [];
    start = size ? end + Number(size) + 2 : end + 1;
    if (type === "blob") blobs.set(object, stdout.subarray(end + 1, start - 1));
  }
  return blobs;
}

/** The names that have a filter other than that of LFS. */
async function findFiltered(repository: Repository, wanted: Stored[]): Promise<Set<string>> {
  const input = wanted.map(({ file }) => `${repository.nameOf(file)}\0`).join("");
  const listing = await repository.run(["check-attr", "-z", "--stdin", "filter"], { input });
  return new Set(
    [...listing.matchAll(/([^\0]*)\0filter\0([^\0]*)\0/g)]
      .filter(([, , value = ""]) => !["unspecified", "unset", "set", "lfs"].includes(value))
      .map(([, name = ""]) => name),
  );
}

/** As in a checkout, LFS fetches what this clone does not have yet. */
async function readFromLfs(
  { root }: Repository,
  name: string,
  pointer: Buffer,
): Promise<Buffer | undefined> {
  try {
    const content = await runGit(root, ["lfs", "smudge", "--", name], { input: pointer });
    return isPointer(content) ? undefined : content;
  } catch (error) {
    if (error instanceof GitFailure) return undefined;
    throw error;
  }
}
