// Runs a notebook as a commit has it, in a scratch clone.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import {
  entryAt,
  isFile,
  isInside,
  realLocation,
  realPath,
  replaceFolder,
  withoutHome,
} from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { metadataFile } from "../../server/document/targets";
import { isPointer } from "../git/contents";
import type { Repository } from "../git/repository";
import { cloneAt } from "../git/scratchClone";
import { Interrupted } from "../kernels/kernel";
import { knitDocument } from "../page/knitDocument";
import { describePage } from "../page/record";
import type { RunReport } from "../provenance/runReport";
import type { KnitOptions, Knitted } from "../run/results";
import { createScratchFolder } from "../system/supervision";
import { hashFile } from "../system/wholeHashes";
import { findRenvLibrary, lendLibrary, linkFolder } from "./renvLibrary";

/** A larger file, with its line ends doubled, may not fit in a string. */
const LARGEST_TEXT = 2 ** 27;

export type RunOptions = Pick<
  KnitOptions,
  "r" | "format" | "quartoRules" | "signal" | "onProgress"
>;

export interface Rerun {
  knitted: Knitted;
  /** Absent where the run failed. */
  report?: RunReport;
}

/** Git does not hold something that the run needs, and the working copy cannot supply it. */
export class InputsUnavailable extends UserError {}

/**
 * `notebook` has the working copy's paths. `known` is the report of a run of that version, which
 * says what it needs beyond the commit.
 */
export async function rerunAt(
  repository: Repository,
  commit: string,
  notebook: Notebook,
  known: RunReport | undefined,
  options: RunOptions,
): Promise<Rerun> {
  const scratch = createScratchFolder();
  // The same name, since code may print it.
  const clone = path.join(realPath(scratch.path), path.basename(repository.root) || "project");
  const cloned = (file: string): string => path.join(clone, repository.nameOf(file));
  const root = realPath(notebook.project.root);
  try {
    await cloneAt(repository, commit, clone, options.signal).catch((error: unknown) => {
      throw options.signal?.aborted ? new Interrupted() : error;
    });
    const file = cloned(realLocation(notebook.document.file));
    refuseReachingBack(resolveNotebook(file, diskFiles), repository, notebook);
    await supplyInputs(
      known,
      root,
      (each) => (isInside(repository.root, each) ? cloned(each) : undefined),
      clone,
    );
    const library = await findRenvLibrary(notebook.project, known, options);
    if (library?.isRestored === false && known?.packages.some(({ name }) => name === "renv"))
      throw new InputsUnavailable(
        `The renv library ${displayPath(library.folder, root)} has not been restored. Run renv::restore().`,
      );
    // The version's own start-up files or chunks may name the library from the project's root.
    const folder = library?.folder ?? path.join(root, "renv", "library");
    if (isInside(repository.root, folder)) linkFolder(folder, cloned(folder), clone);
    const variables = library && lendLibrary(library, `${clone}-library`);
    const inClone = { document: { file }, variant: notebook.variant };
    const knitted = await knitDocument(inClone, { ...options, variables, mode: "buildAfresh" });
    const { location } = knitted.error ?? {};
    if (location && isInside(clone, location.file))
      location.file = path.join(repository.root, path.relative(clone, location.file));
    return { knitted, report: knitted.error ? undefined : await describePage(knitted, clone) };
  } finally {
    await scratch.remove();
  }
}

/** Such code would read and write the user's files, and not the clone's. */
function refuseReachingBack(
  { document, codeFiles }: Notebook,
  { root }: Repository,
  own: Notebook,
): void {
  const texts = [document.text, ...codeFiles.map((file) => diskFiles.read(file) ?? "")];
  const spellings = [root, withoutHome(root)].filter((spelling) => spelling !== "~");
  if (
    !texts.some((text) => spellings.some((spelling) => replaceFolder(text, spelling, "") !== text))
  )
    return;
  const message =
    "That version names the project by an absolute path, so it cannot run in a scratch copy";
  throw new UserError(message, { file: own.document.file, line: 1 });
}

async function supplyInputs(
  known: RunReport | undefined,
  root: string,
  cloned: (file: string) => string | undefined,
  clone: string,
): Promise<void> {
  const makeFolder = (file: string | undefined): file is string =>
    !!file &&
    isInside(clone, realPath(file)) &&
    (fs.mkdirSync(path.dirname(file), { recursive: true }), true);
  const copy = (from: string): void => {
    const to = cloned(from);
    if (makeFolder(to)) fs.copyFileSync(from, to, fs.constants.COPYFILE_FICLONE);
  };
  const has = async (file: string | undefined, sha256: string): Promise<boolean> =>
    !!file && isFile(file) && (await hashFile(file)).sha256 === sha256;
  const unavailable = [];
  for (const { path: name, sha256, blob } of known?.inputs ?? []) {
    const file = path.resolve(root, name);
    const place = cloned(file);
    if (await has(place, sha256)) continue;
    // The checkout may differ from what the run read, by its line ends or by a filter.
    const checkedOut = place && isFile(place) ? readIfSmall(place) : undefined;
    const original = checkedOut && withOtherLineEnds(checkedOut, sha256);
    if (original && makeFolder(place)) fs.writeFileSync(place, original);
    else if (await has(file, sha256)) copy(file);
    else if (!blob || !isFile(place ?? "") || (checkedOut && isPointer(checkedOut)))
      unavailable.push(name);
  }
  if (unavailable.length > 0)
    throw new InputsUnavailable(
      `Git does not hold ${unavailable.join(", ")}, and the working copy has no file with the same hash.`,
    );
  // Git holds no empty folder.
  for (const name of known?.chunks.flatMap(({ filesWritten }) => filesWritten) ?? [])
    makeFolder(cloned(path.resolve(root, name)));
  // The values of targets have been checked above; their metadata only says where each one is.
  for (const store of known?.targetStores ?? []) {
    const file = metadataFile(path.resolve(root, store));
    if (isFile(file) && !entryAt(cloned(file) ?? "")) copy(file);
  }
}

function readIfSmall(file: string): Buffer | undefined {
  return fs.statSync(file).size < LARGEST_TEXT ? fs.readFileSync(file) : undefined;
}

/** The content with the line ends that give it this hash, if any do. */
function withOtherLineEnds(content: Buffer, sha256: string): Buffer | undefined {
  const text = content.toString("latin1");
  return ["\n", "\r\n"]
    .map((end) => Buffer.from(text.replace(/\r?\n/g, end), "latin1"))
    .find((each) => createHash("sha256").update(each).digest("hex") === sha256);
}
