import type { Command } from "commander";
import { describeError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { buildAll, type Built } from "../build/build";
import { writeDocument } from "../export/document";
import { findPandoc } from "../export/pandoc";
import { describeRuntime } from "../kernels/kernel";
import { describeEdition } from "../project/editions";
import { UnknownParameter } from "../run/failures";
import type { JobView } from "../slurm/job";
import { chooseFormat, pageOption, toOption, type FormatOptions } from "./formats";
import { addVariantOptions, chooseNotebooks, type VariantOptions } from "./notebooks";
import { addPlacementOptions, choosePlacement, type PlacementOptions } from "./placement";
import {
  cancellation,
  EXIT_FAILURE,
  EXIT_USAGE,
  notebookArguments,
  printError,
  printJson,
  printProgress,
  shown,
} from "./terminal";

interface BuildOptions extends VariantOptions, FormatOptions, PlacementOptions {
  selfContained?: boolean;
  cache: boolean;
  json?: boolean;
}

export function addBuildCommand(program: Command): void {
  const command = program
    .command("build")
    .description("run notebooks and write their pages")
    .argument(
      "[FILE...]",
      "notebooks; the project's outdated ones if none is named",
      notebookArguments,
    )
    .addOption(toOption())
    .addOption(pageOption())
    .option("--self-contained", "write a page as one file, with its figures and scripts in it")
    .option("--out <path>", "the file to write, for one notebook")
    .option("--no-cache", "run every chunk, and neither read nor write the cache")
    .option("--json", "print a report as JSON");
  addVariantOptions(addPlacementOptions(command)).action(build);
}

async function build(named: string[], options: BuildOptions, command: Command): Promise<void> {
  const { to = "html", out, cache, selfContained } = options;
  if (to === "md" && options.allVariants)
    command.error("error: --to md takes one variant at a time");
  const notebooks = await chooseNotebooks(
    named,
    to === "md" ? { ...options, allVariants: false } : options,
    command,
  );
  if (out && notebooks.length > 1) command.error("error: --out takes one notebook");
  const format = chooseFormat(options, named.length > 0);
  const extension = format?.kind === "extension" ? format.extension : undefined;
  if (extension) findPandoc(extension);
  const slurmJobs = new Map<Notebook, JobView>();
  const { executor, jobs } = choosePlacement(notebooks, options, (job) =>
    slurmJobs.set(job.notebook, job),
  );
  const signal = cancellation();
  const onProgress = (notebook: Notebook, message: string): void =>
    printProgress(`[${describeEdition(notebook, process.cwd())}] ${message}`);
  const results = await buildAll(notebooks, {
    ...{ jobs, executor, out, format, signal, onProgress },
    target: to === "md" ? "md" : "html",
    useCache: cache,
    isOneFile: selfContained,
    onlyOutdated: named.length === 0 && to === "html" && cache && !out && !selfContained,
    write:
      extension &&
      ((knitted) => writeDocument(knitted, extension, { out, signal, onProgress: printProgress })),
    onDone({ notebook, status, output }, finished) {
      const place = notebooks.length > 1 ? ` (${finished} of ${notebooks.length})` : "";
      const words = {
        built: `Wrote ${shown(output ?? "")}`,
        current: "Up to date",
        failed: "Failed",
        skipped: "Skipped",
      };
      if (output || place) onProgress(notebook, words[status] + place);
    },
  }).finally(() => executor.close(signal));
  for (const error of new Map(
    results.flatMap(({ error }) => (error ? [[describeError(error, ""), error] as const] : [])),
  ).values()) {
    printError(error);
    process.exitCode = error instanceof UnknownParameter ? EXIT_USAGE : EXIT_FAILURE;
  }
  if (options.json)
    printJson({
      notebooks: results.map((built) => describe(built, slurmJobs.get(built.notebook))),
    });
}

function describe(
  { notebook, status, reason, output, runtime, chunks = [], error }: Built,
  job?: JobView,
): object {
  return {
    file: shown(notebook.document.file),
    variant: notebook.variant?.name,
    status,
    reason,
    output: output ? shown(output) : null,
    runtime: runtime ? describeRuntime(runtime) : "",
    chunks,
    job: job && { id: job.id, state: job.state, log: shown(job.log) },
    error: error && describeError(error, process.cwd()),
  };
}
