// A page without a report, such as workflowr's, is judged by the commit that brought it.
import { displayPath, UserError } from "../../server/base/errors";
import { isFile, realLocation, realPath, statOf } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { submoduleOf, type GitState } from "../git/gitState";
import { findDropped, findOrigins, type Origins } from "../git/log";
import { Repository } from "../git/repository";
import { findNamedInputs, type NamedInput } from "./namedInputs";

interface ForeignPage {
  /** The notebook. */
  file: string;
  /** It is committed. */
  page: string;
}

/** What an input is compared with. */
interface Baseline {
  page: string;
  commit: string;
  /** The input's blob in that commit. */
  blob?: string;
}

const WORKFLOWR_COMMIT = /Repository version:<\/strong>\s*(?:<a [^>]*>)?([\da-f]{7,})/;

/** For each page, "data/counts.csv changed" for the first input that is not as it was then. */
export async function findForeignChanges(
  pages: ForeignPage[],
  git: GitState,
): Promise<(string | undefined)[]> {
  const { repository, head } = git;
  if (pages.length === 0 || !head) return [];
  const [origins, rewritten] = await Promise.all([
    findOrigins(repository, head),
    findRewritten(pages, git),
    loadRParser(),
  ]);
  const subjects = pages.map(({ file, page }, index) => {
    const origin = origins.get(realLocation(page))?.get(git.blobOf(page) ?? "");
    return { page, commit: rewritten[index] ?? origin ?? head, ...inputsOf(file, git) };
  });
  const objectOf = (commit: string, file: string): string => `${commit}:${repository.nameOf(file)}`;
  const blobs = await repository.idsOf(
    subjects.flatMap(({ inputs, commit }) =>
      inputs.filter(({ file }) => repository.holds(file)).map(({ file }) => objectOf(commit, file)),
    ),
  );
  const changes = [];
  for (const { page, commit, root, inputs } of subjects) {
    let change: string | undefined;
    for (const input of inputs) {
      const blob = blobs.get(objectOf(commit, input.file));
      const what = await judge(input, { page, commit, blob }, git, origins);
      change = what && `${displayPath(input.file, root)} ${what}`;
      if (change) break;
    }
    changes.push(change);
  }
  return changes;
}

/** A rebase can put other changes beneath a page. The commit that it names then tells more, while it lasts. */
async function findRewritten(pages: ForeignPage[], git: GitState): Promise<(string | undefined)[]> {
  const named: string[] = [];
  for (const { page } of pages) {
    const [, short] = WORKFLOWR_COMMIT.exec(String(await git.readCommitted(page))) ?? [];
    named.push(short ? `${short}^{commit}` : "");
  }
  const commits = await git.repository.idsOf(named.filter(Boolean));
  const dropped = await findDropped(git.repository, [...commits.values()]);
  return named.map((name) => dropped.find((commit) => commit === commits.get(name)));
}

/** Completes "data/counts.csv ...". Undefined where it is as it was. */
async function judge(
  { file, isListed }: NamedInput,
  { page, commit, blob }: Baseline,
  git: GitState,
  origins: Origins,
): Promise<string | undefined> {
  const isSame = await compareInSubmodule(file, commit, git);
  if (isSame !== undefined) return isSame ? undefined : "changed";
  if (!blob && !git.blobOf(file)) {
    const [own, made] = [statOf(file), statOf(page)];
    return own && made && own.mtimeMs > made.mtimeMs ? "is newer than the page" : undefined;
  }
  if (!blob && isListed) return "has appeared";
  // Data is often committed after the page that it was read for.
  const [then] = blob ? [blob] : (origins.get(file)?.keys() ?? []);
  const now = await git.blobOnDisk(file);
  return now === then ? undefined : now ? "changed" : "is missing";
}

/** Whether the file is as `commit` had it. Undefined unless a submodule held it then. */
async function compareInSubmodule(
  file: string,
  commit: string,
  { repository, tree }: GitState,
): Promise<boolean | undefined> {
  const folder = submoduleOf(tree, file);
  if (!folder || !isFile(file)) return undefined;
  const pinned = (await repository.treeOf(commit)).submodules.get(folder);
  const module = pinned && (await Repository.find(folder));
  if (!module) return undefined;
  const [then] = (await module.idsOf([`${pinned}:${module.nameOf(file)}`])).values();
  return then === undefined ? undefined : then === (await module.blobsFor([file]))[0];
}

function inputsOf(file: string, git: GitState): { root: string; inputs: NamedInput[] } {
  try {
    const notebook = resolveNotebook(file, diskFiles);
    const inputs = findNamedInputs(notebook, [...git.blobs.keys()]);
    return { root: realPath(notebook.project.root), inputs };
  } catch (error) {
    // One notebook that cannot be read must not hide the others.
    if (!(error instanceof UserError)) throw error;
    return { root: git.repository.root, inputs: [{ file: realLocation(file) }] };
  }
}
