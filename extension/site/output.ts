import path from "node:path";
import type { Knitted } from "../run/results";
import { FileChanges, type OutputFile } from "./fileChanges";
import { checkNotSources, figureFile, outputName, pageFile } from "./layout";
import { planPage } from "./page/files";

export interface OutputOptions {
  target: "md" | "html";
  out?: string;
  /** Gets a line for each image that the page cannot show. */
  onProgress?: (message: string) => void;
}

/** Writes a run's Markdown or page with its figures, all or nothing. Returns the main file. */
export async function writeOutput(knitted: Knitted, options: OutputOptions): Promise<string> {
  if (knitted.error) throw knitted.error;
  const { notebook } = knitted;
  const isPage = options.target === "html";
  const beside = path.join(path.dirname(notebook.document.file), outputName(notebook, "md"));
  const file = path.resolve(options.out ?? (isPage ? pageFile(notebook) : beside));
  const outputs = isPage ? pageOutputs(knitted, file, options) : markdownOutputs(knitted, file);
  const changes = new FileChanges();
  try {
    for (const output of outputs) changes.write(output);
  } catch (error) {
    changes.undo();
    throw error;
  }
  return file;
}

function pageOutputs(knitted: Knitted, file: string, { onProgress }: OutputOptions): OutputFile[] {
  const { page, figures, missingImages } = planPage(knitted, file);
  for (const image of missingImages) onProgress?.(`Warning: the image ${image} was not found`);
  return [...figures, page];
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
