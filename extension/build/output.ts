import path from "node:path";
import { isFile, realPath, statOf } from "../../server/base/paths";
import { planPage, readCopy } from "../page/files";
import type { KnittedDocument } from "../page/knitDocument";
import type { Copy } from "../page/links";
import { recordBuild } from "../page/record";
import { pageInputs } from "../project/formatInputs";
import { checkNotSources, figureFile, outputName, pageFile } from "../project/layout";
import { warn, type OnProgress } from "../run/progress";
import type { Knitted } from "../run/results";
import { filesReadBy } from "../run/runRecords";
import { FileChanges, type OutputFile } from "../system/fileChanges";
import { keepHandWritten, noteWritten } from "./handWritten";

export interface OutputOptions {
  target: "md" | "html";
  out?: string;
  /** Gets a line for each thing that the page cannot show. */
  onProgress?: OnProgress;
}

/** Writes a run's Markdown, page or document with its files, all or nothing. Returns the main file. */
export async function writeOutput(
  knitted: KnittedDocument,
  options: OutputOptions,
): Promise<string> {
  if (knitted.error) throw knitted.error;
  const { notebook, rendered } = knitted;
  const extension = rendered?.extension ?? options.target;
  const placed = options.target === "md" ? { ...notebook, variant: undefined } : notebook;
  const beside = path.join(path.dirname(notebook.document.file), outputName(placed, extension));
  const file = path.resolve(options.out ?? (extension === "html" ? pageFile(notebook) : beside));
  if (options.out) checkNotRead(knitted, file);
  const { outputs, guarded } =
    extension === "html" ? await pageOutputs(knitted, file, options) : otherOutputs(knitted, file);
  for (const output of guarded) await keepHandWritten(notebook, output, options.onProgress);
  await writeFiles(knitted, outputs, options);
  guarded.forEach(noteWritten);
  return file;
}

interface Outputs {
  /** The main file is the last. */
  outputs: OutputFile[];
  /** Those of the others that have a name which a file of the user's may have. */
  guarded: OutputFile[];
}

/** Writes all or nothing. The main file is the last, and what it replaces is kept if it is the user's. */
export async function writeFiles(
  { notebook, runRecords }: Pick<Knitted, "notebook" | "runRecords">,
  outputs: OutputFile[],
  { out, onProgress }: Omit<OutputOptions, "target">,
): Promise<void> {
  const main = outputs.at(-1) as OutputFile;
  // A file that the user names may go, once a watched run has shown that it is no input.
  if (!out || !runRecords) await keepHandWritten(notebook, main, onProgress, { isNamed: !!out });
  const changes = new FileChanges();
  try {
    for (const output of outputs) changes.write(output);
  } catch (error) {
    changes.undo();
    throw error;
  }
  noteWritten(main);
}

/** Refuses to write over a file that the run read, or that its document is made from. */
export function checkNotRead(
  { notebook, codeFiles, runRecords, rendered }: KnittedDocument,
  file: string,
): void {
  const read = (runRecords ? filesReadBy(runRecords) : []).map((name) =>
    path.resolve(notebook.project.root, name),
  );
  checkNotSources(
    notebook,
    [...codeFiles, ...(isFile(file) ? [...read, ...pageInputs(notebook, rendered?.format)] : [])],
    [file],
  );
}

async function pageOutputs(
  knitted: KnittedDocument,
  file: string,
  { onProgress }: OutputOptions,
): Promise<Outputs> {
  const plan = planPage(knitted, file, await recordBuild(knitted));
  for (const warning of plan.warnings) warn(onProgress, warning);
  const copies = [...plan.resources.filter(isBehind), ...plan.copies].map(readCopy);
  const kept = plan.others.filter((other) => /\.md$/.test(other.file) && isBeside(other, file));
  return {
    outputs: [...copies, ...(plan.isOneFile ? [] : plan.figures), ...plan.others, plan.page],
    guarded: [...copies, ...kept],
  };
}

/** A site's files may be many and large, and each of its pages brings them all. */
function isBehind({ file, source }: Copy): boolean {
  const [copy, original] = [statOf(file), statOf(source)];
  return !copy || copy.size !== original?.size || copy.mtimeMs <= original.ctimeMs;
}

function isBeside({ file }: OutputFile, main: string): boolean {
  return realPath(path.dirname(file)) === realPath(path.dirname(main));
}

/** Knitted Markdown, or what a format made other than a page. */
function otherOutputs(knitted: KnittedDocument, file: string): Outputs {
  const { notebook, rendered } = knitted;
  const others = (rendered?.others ?? knitted.figures).map((other) => ({
    file: figureFile(notebook, path.dirname(file), other.path),
    content: other.content,
  }));
  const outputs = [...others, { file, content: rendered?.content ?? knitted.markdown }];
  const files = outputs.map((output) => output.file);
  checkNotSources(notebook, knitted.codeFiles, files);
  return { outputs, guarded: rendered ? others.filter((other) => isBeside(other, file)) : [] };
}
