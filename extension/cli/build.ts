import path from "node:path";
import { InvalidArgumentError, Option, type Command } from "commander";
import { parse as parseYaml } from "yaml";
import { describeError, UserError } from "../../server/document/errors";
import { describeRuntime } from "../kernels/kernel";
import { UnknownParameter } from "../run/failures";
import { knitNotebook } from "../run/knit";
import type { ChunkReport } from "../run/results";
import { writeOutput } from "../site/output";
import { chooseNotebooks } from "./notebooks";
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

interface BuildOptions {
  to: "md" | "html";
  out?: string;
  param?: Record<string, unknown>;
  cache: boolean;
  jobs: number;
  json?: boolean;
}

interface NotebookReport {
  file: string;
  output: string | null;
  runtime: string;
  chunks: ChunkReport[];
  error?: string;
}

export function addBuildCommand(program: Command): void {
  program
    .command("build")
    .description("run notebooks and write their pages")
    .argument("[FILE...]", "notebooks; all of the project's if none is named", notebookArguments)
    .addOption(new Option("--to <format>", "what to write").choices(["html", "md"]).default("html"))
    .option("--out <path>", "the file to write, for one notebook")
    .option("--no-cache", "run every chunk, and neither read nor write the cache")
    .option("--param <name=value>", "set a parameter; the value is YAML", parameterOption)
    .option("--jobs <count>", "notebooks to run at a time", countOption, 1)
    .option("--json", "print a report as JSON")
    .action(async (named: string[], options: BuildOptions, command: Command) => {
      const files = chooseNotebooks(named, command);
      if (options.out && files.length > 1) command.error("error: --out takes one notebook");
      const signal = cancellation();
      const notebooks: NotebookReport[] = [];
      const waiting = files.entries();
      const work = async (): Promise<void> => {
        for (const [index, file] of waiting) notebooks[index] = await build(file, options, signal);
      };
      await Promise.all(files.slice(0, options.jobs).map(work));
      if (options.json) printJson({ notebooks });
    });
}

async function build(
  file: string,
  options: BuildOptions,
  signal: AbortSignal,
): Promise<NotebookReport> {
  const onProgress = (message: string): void => printProgress(`[${shown(file)}] ${message}`);
  const target = options.to;
  const report: NotebookReport = { file: shown(file), output: null, runtime: "", chunks: [] };
  try {
    const knitted = await knitNotebook(file, {
      target,
      params: options.param,
      useCache: options.cache,
      signal,
      onProgress,
    });
    report.chunks = knitted.chunks;
    report.runtime = describeRuntime(knitted.runtime);
    if (knitted.error) throw knitted.error;
    const out = options.out && path.resolve(options.out);
    report.output = shown(await writeOutput(knitted, { target, out, onProgress }));
    onProgress(`Wrote ${report.output}`);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    printError(error);
    report.error = describeError(error, process.cwd());
    process.exitCode = error instanceof UnknownParameter ? EXIT_USAGE : EXIT_FAILURE;
  }
  return report;
}

function parameterOption(
  text: string,
  earlier: Record<string, unknown> = {},
): Record<string, unknown> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined)
    throw new InvalidArgumentError("Write name=value.");
  return { ...earlier, [name]: parameterValue(value) };
}

/** Numbers, booleans, null, quoted strings and bracketed lists are YAML; all else is plain text. */
function parameterValue(text: string): unknown {
  try {
    const value: unknown = parseYaml(text, { logLevel: "error" });
    const isScalar = typeof value === "number" || typeof value === "boolean";
    return /^(["'[{]|null$)/.test(text) || (isScalar && !/\s/.test(text)) ? value : text;
  } catch {
    return text;
  }
}

function countOption(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1.");
  return Number(text);
}
