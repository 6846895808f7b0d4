import type { Command } from "commander";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import type { Check } from "../repro/checks";
import { reviewNotebook } from "../repro/review";
import type { Evidence } from "../run/evidence";
import { Runner } from "../run/runner";
import { EXIT_FAILURE, notebookArgument, printable, printJson, shown } from "./terminal";

const MARKS: Record<Check["state"], string> = {
  passed: "ok  ",
  failed: "FAIL",
  unknown: "?   ",
  skipped: "-   ",
};

export function addCheckCommand(program: Command): void {
  program
    .command("check")
    .description("show a notebook's reproducibility checks; runs nothing, and exits 1 on a failure")
    .argument("<FILE>", "a notebook", notebookArgument)
    .option("--json", "print the summary and checks as JSON")
    .action(async (file: string, options: { json?: boolean }) => {
      await loadRParser();
      const notebook = resolveNotebook(file, diskFiles);
      const { summary, checks } = await reviewNotebook(notebook, await findEvidence(notebook));
      if (summary.failed > 0) process.exitCode = EXIT_FAILURE;
      const lastUpdated = summary.lastUpdated && new Date(summary.lastUpdated).toISOString();
      if (options.json)
        return printJson({ file: shown(file), summary: { ...summary, lastUpdated }, checks });
      const facts = [
        lastUpdated && `last updated ${lastUpdated.slice(0, 10)}`,
        `knit directory ${summary.knitDirectory}`,
        summary.rVersion && `R ${summary.rVersion}`,
        `seed ${summary.seed}`,
      ];
      console.log(printable(`${shown(file)}: ${facts.filter(Boolean).join(", ")}\n`));
      for (const check of checks) console.log(printable(describe(check)));
      console.log(
        `\n${summary.passed} passed, ${summary.failed} failed, ${summary.unknown} not known.`,
      );
    });
}

/** The last complete run, whether it made a page or Markdown. */
async function findEvidence(notebook: Notebook): Promise<Evidence | undefined> {
  for (const target of ["html", "md"] as const) {
    const runner = new Runner({ target, files: diskFiles });
    const evidence = await runner.evidence(notebook).finally(() => runner.dispose());
    if (evidence) return evidence;
  }
  return undefined;
}

function describe({ state, title, summary, explanation, lists, fix }: Check): string {
  const details = lists.flatMap(({ title, items }) => [
    `${title}:`,
    ...items.map((item) => `  ${item}`),
  ]);
  const more = state === "failed" ? [explanation, ...details, `Fix: ${fix?.text}`] : details;
  return [`${MARKS[state]} ${title}: ${summary}`, ...more.map((line) => `       ${line}`)].join(
    "\n",
  );
}
