import path from "node:path";
import { UserError } from "../../server/document/errors";
import { diskFiles } from "../../server/document/files";
import type { Block, Notebook } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { createKernel } from "../kernels/createKernel";
import { describeRuntime, Interrupted, type BlockOutput, type Kernel } from "../kernels/kernel";
import { locateAt, refuseUnrunnable } from "./failures";
import type { ChunkReport, KnitOptions, Knitted } from "./results";

/** Runs a whole notebook, as saved, in a fresh process. */
export async function knitNotebook(file: string, options: KnitOptions): Promise<Knitted> {
  await loadRParser();
  const notebook = resolveNotebook(path.resolve(file), diskFiles);
  const { blocks } = notebook.document;
  const { signal, onProgress } = options;
  const knitted: Knitted = {
    notebook,
    chunks: [],
    markdown: "",
    figures: [],
    codeFiles: [],
    runtime: {},
    sessionInfo: "",
  };
  const outputs: BlockOutput[] = [];
  let current: Block | undefined;
  let kernel: Kernel | undefined;
  const interrupt = (): void => kernel?.interrupt();
  signal?.addEventListener("abort", interrupt);
  try {
    refuseUnrunnable(notebook, options.params);
    kernel = await createKernel(notebook, { ...options, files: diskFiles }, signal);
    await kernel.load(notebook);
    const unreadable = kernel.firstUnreadable?.();
    if (unreadable) throw unreadable;
    onProgress?.(`Using ${describeRuntime(await kernel.runtime())}`);
    for (const block of blocks) {
      current = block;
      if (signal?.aborted) throw new Interrupted();
      if (block.kind === "chunk") onProgress?.(`Running ${block.label}`);
      outputs.push(await kernel.run(block));
      if (outputs.at(-1)?.exit !== undefined) break;
    }
    current = undefined;
    // As in knitr, the block after `knit_exit` gives way to its text, and the rest are empty.
    knitted.markdown = await kernel.assemble(
      blocks.map((_, index) => outputs[index]?.markdown ?? outputs[index - 1]?.exit ?? ""),
    );
    knitted.runtime = await kernel.runtime();
    if (options.target === "html") knitted.sessionInfo = await kernel.sessionInfo();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    knitted.error = locateAt(signal?.aborted ? new Interrupted() : error, notebook, current);
  } finally {
    signal?.removeEventListener("abort", interrupt);
    await kernel?.dispose();
  }
  knitted.figures = outputs.flatMap(({ figures }) => figures);
  knitted.codeFiles = [...new Set(outputs.flatMap(({ codeFiles }) => codeFiles))];
  knitted.chunks = reportChunks(notebook, outputs.length, current, knitted.error);
  return knitted;
}

function reportChunks(
  notebook: Notebook,
  finished: number,
  failed: Block | undefined,
  error: UserError | undefined,
): ChunkReport[] {
  return notebook.document.blocks.flatMap((block, index): ChunkReport[] => {
    if (block.kind !== "chunk") return [];
    const { label } = block;
    if (index < finished) return [{ label, status: "ran", reason: "a fresh run" }];
    if (block === failed) return [{ label, status: "failed", reason: error?.message ?? "" }];
    const reason = error ? "the run stopped above" : "knit_exit() ended the document above";
    return [{ label, status: "skipped", reason }];
  });
}
