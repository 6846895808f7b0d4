import path from "node:path";
import { isFile } from "../../server/base/paths";
import { planPage } from "../page/files";
import { recordBuild } from "../page/record";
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

/** Writes a run's Markdown or page with its figures, all or nothing. Returns the main file. */
export async function writeOutput(knitted: Knitted, options: OutputOptions): Promise<string> {
  if (knitted.error) throw knitted.error;
  const { notebook } = knitted;
  const isPage = options.target === "html";
  const name = outputName({ ...notebook, variant: undefined }, "md");
  const beside = path.join(path.dirname(notebook.document.file), name);
  const file = path.resolve(options.out ?? (isPage ? pageFile(notebook) : beside));
  if (options.out) checkNotRead(knitted, file);
  const outputs = isPage
    ? await pageOutputs(knitted, file, options)
    : markdownOutputs(knitted, file);
  await writeFiles(knitted, outputs, options);
  return file;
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

/** Refuses to write over a file that the run read. */
export function checkNotRead({ notebook, codeFiles, runRecords }: Knitted, file: string): void {
  const read = (runRecords ? filesReadBy(runRecords) : []).map((name) =>
    path.resolve(notebook.project.root, name),
  );
  checkNotSources(notebook, [...codeFiles, ...(isFile(file) ? read : [])], [file]);
}

async function pageOutputs(
  knitted: Knitted,
  file: string,
  { onProgress }: OutputOptions,
): Promise<OutputFile[]> {
  const { page, others, warnings } = planPage(knitted, file, await recordBuild(knitted));
  for (const warning of warnings) warn(onProgress, warning);
  return [...others, page];
}

function markdownOutputs(knitted: Knitted, file: string): OutputFile[] {
  const figures = knitted.figures.map((figure) => ({
    file: figureFile(knitted.notebook, path.dirname(file), figure.path),
    content: figure.content,
  }));
  const outputs = [...figures, { file, content: knitted.markdown }];
  const files = outputs.map((output) => output.file);
  checkNotSources(knitted.notebook, knitted.codeFiles, files);
  return outputs;
}
