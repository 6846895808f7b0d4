import path from "node:path";
import { UserError } from "../../server/base/errors";
import { diskFiles } from "../../server/document/files";
import type { Block, Notebook } from "../../server/document/model";
import { unsupportedWithoutKnitr } from "../../server/document/quarto/unsupported";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { whyAlwaysSlow } from "../cache/record";
import { describeRuntime } from "../kernels/kernel";
import { locateAt } from "./failures";
import { knitPlainly } from "./plainKnit";
import { warn } from "./progress";
import type { Outcome, Watchers } from "./request";
import type { ChunkReport, KnitOptions, Knitted } from "./results";
import { Runner } from "./runner";

/** Builds a whole notebook, as saved, in a process of its own if anything must run. */
export async function knitNotebook(file: string, options: KnitOptions): Promise<Knitted> {
  await loadRParser();
  const { mode, target, format, r, variant, variables, signal, onProgress, onRan } = options;
  const notebook = {
    ...resolveNotebook(path.resolve(file), diskFiles, options.quartoRules),
    variant,
  };
  const settings = { target, format, r, variables, params: variant?.params, files: diskFiles };
  for (const { code, severity, message } of notebook.problems)
    if (code === "bad-encoding" && severity === "warning") warn(onProgress, message);
  const outcomes = new Map<Block, Outcome>();
  let failed: Block | undefined;
  let result: Pick<Knitted, "runtime" | "markdown" | "sessionInfo" | "runRecords" | "error"> = {
    runtime: {},
    markdown: "",
    sessionInfo: "",
  };
  const watchers: Watchers = {
    signal,
    onProcess: (runtime) => onProgress?.(`Using ${describeRuntime((result.runtime = runtime))}`),
    onRun(block, reason) {
      options.onBlock?.start(block);
      if (block.kind === "chunk")
        onProgress?.(`Running ${block.label}${mode === "build" ? `: ${reason}` : ""}`);
    },
    onDone(block, outcome) {
      outcomes.set(block, outcome);
      if (outcome.record) options.onBlock?.end(block, outcome.record);
      if (outcome.isSurprise) warn(onProgress, describeSurprise(notebook, block));
      const why = mode === "build" && outcome.record && whyAlwaysSlow(outcome.record);
      if (why && block.kind === "chunk")
        onProgress?.(
          `${block.label} is slow, and runs every time since it ${why}. Add cache=TRUE to keep its result`,
        );
      if (onRan && outcome.status === "ran") setImmediate(onRan, outcome.output.markdown);
    },
    onFail: (block) => (failed = block),
  };
  const runner = new Runner(settings);
  try {
    result = await (mode === "plain"
      ? knitPlainly(notebook, settings, watchers)
      : runner.run(notebook, { ...watchers, mode }));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    result.error = locateAt(error, notebook);
  } finally {
    await runner.dispose();
  }
  if (!result.error && !result.runtime.r?.knitr)
    for (const problem of unsupportedWithoutKnitr(notebook))
      warn(onProgress, { message: problem.message, location: problem });
  if (runner.trouble) warn(onProgress, `the cache could not be written: ${runner.trouble}`);
  const outputs = [...outcomes.values()].map(({ output }) => output);
  return {
    ...result,
    notebook,
    outputs: new Map([...outcomes].map(([block, { output }]) => [block, output])),
    figures: outputs.flatMap(({ figures }) => figures),
    htmlDependencies: outputs.flatMap(({ htmlDependencies = [] }) => htmlDependencies),
    codeFiles: [...new Set(outputs.flatMap(({ codeFiles }) => codeFiles))],
    chunks: reportChunks(notebook, outcomes, failed, result.error),
  };
}

function describeSurprise({ document }: Notebook, block: Block): string {
  const subject = block.kind === "chunk" ? `chunk ${block.label}` : "inline code";
  return (
    `${path.basename(document.file)}:${block.startLine}: ${subject} gave another result than ` +
    "the cache held, though nothing that Selvage sees has changed. It now runs every time."
  );
}

function reportChunks(
  notebook: Notebook,
  outcomes: Map<Block, Outcome>,
  failed: Block | undefined,
  error: UserError | undefined,
): ChunkReport[] {
  return notebook.document.blocks.flatMap((block): ChunkReport[] => {
    if (block.kind !== "chunk") return [];
    const { label } = block;
    if (block === failed) return [{ label, status: "failed", reason: error?.message ?? "" }];
    const outcome = outcomes.get(block);
    if (outcome) return [{ label, status: outcome.status, reason: outcome.reason }];
    const reason = error ? "the run stopped above" : "knit_exit() ended the document above";
    return [{ label, status: "skipped", reason }];
  });
}

/** What the cache knows of the notebook as it stands. Runs nothing. */
export async function consultCache<Answer>(
  notebook: Notebook,
  settings: Pick<KnitOptions, "target" | "format" | "r">,
  ask: (runner: Runner) => Promise<Answer>,
): Promise<Answer> {
  const runner = new Runner({ ...settings, params: notebook.variant?.params, files: diskFiles });
  return ask(runner).finally(() => runner.dispose());
}
