import fs from "node:fs";
import path from "node:path";
import type { Command } from "commander";
import { assetPath } from "../../server/base/assets";
import { writeFiles } from "../build/output";
import { compareVersions, type Comparison } from "../compare/comparison";
import { renderComparison, summariseComparison } from "../compare/html";
import { describeChange } from "../compare/results";
import { renderFrame } from "../page/frame";
import { checkNotSources } from "../project/layout";
import { chooseNotebook, VARIANT_OPTION } from "./notebooks";
import {
  cancellation,
  notebookArgument,
  printable,
  printJson,
  printProgress,
  shown,
} from "./terminal";

interface DiffOptions {
  run?: boolean;
  out?: string;
  variant?: string;
  json?: boolean;
}

export function addDiffCommand(program: Command): void {
  program
    .command("diff")
    .description("compare the code, results and inputs of two versions, chunk by chunk")
    .argument("<FILE>", "a notebook", notebookArgument)
    .argument("<REV>", "a commit, branch or tag")
    .argument("[REV]", "another; the working copy if none is named")
    .option("--run", "run a version that has no stored results")
    .option("--out <path>", "also write a page, with the figures side by side")
    .option(...VARIANT_OPTION)
    .option("--json", "print the differences as JSON")
    .action(async (file: string, from: string, to: string | undefined, options: DiffOptions) => {
      const notebook = await chooseNotebook(file, options);
      const running = { mayRun: options.run, signal: cancellation(), onProgress: printProgress };
      const comparison = await compareVersions(notebook, from, to, running);
      const { before, after, hasResults, changes, chunks } = comparison;
      if (options.out) {
        const [out, title] = [path.resolve(options.out), path.basename(file)];
        checkNotSources(notebook, [], [out]);
        const head = [
          `<style>${fs.readFileSync(assetPath("media", "comparison.css"), "utf8")}</style>`,
        ];
        const content = renderFrame({
          title,
          facts: {},
          head,
          body: [await renderComparison(comparison, title)],
        });
        await writeFiles({ notebook }, [{ file: out, content }], {
          out,
          onProgress: printProgress,
        });
      }
      if (options.json)
        printJson({
          file: shown(file),
          from: before.name,
          to: after.name,
          hasResults,
          changes,
          chunks,
        });
      else console.log(printable(describe(comparison, shown(file))));
    });
}

function describe(comparison: Comparison, name: string): string {
  const { before, after, changes, chunks, hasResults } = comparison;
  const part = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [`  ${title}:`, ...lines.map((line) => `    ${line}`)] : [];
  return [
    `${name}, from ${before.name} to ${after.name}`,
    ...part("inputs", changes.map(describeChange)),
    ...chunks
      .filter(({ status }) => status !== "same")
      .flatMap(({ label, status, code, output, figures }) => [
        `\n${label}: ${status}`,
        ...part("code", code),
        ...part("output", output),
        ...part(
          "figures",
          figures.map((figure) => figure.after ?? figure.before ?? ""),
        ),
      ]),
    `\n${summariseComparison(comparison)}${hasResults ? "" : " --run computes them."}`,
  ].join("\n");
}
