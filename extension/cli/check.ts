import type { Command } from "commander";
import type { Notebook } from "../../server/document/model";
import type { Check } from "../checks";
import { installPackage, makeTargets } from "../checks/fixes";
import { reviewNotebook, type Review } from "../checks/review";
import { describeTally } from "../provenance/labels";
import { consultCache } from "../run/knit";
import type { Runner } from "../run/runner";
import { chooseNotebook, VARIANT_OPTION } from "./notebooks";
import {
  cancellation,
  EXIT_FAILURE,
  notebookArgument,
  printable,
  printJson,
  printProgress,
  shown,
} from "./terminal";

const MARKS: Record<Check["state"], string> = {
  passed: "ok  ",
  failed: "FAIL",
  unknown: "?   ",
  skipped: "-   ",
};

const FIXES = { "make-targets": makeTargets, "install-package": installPackage };

export function addCheckCommand(program: Command): void {
  program
    .command("check")
    .description(
      "show a notebook's reproducibility checks; runs no chunk, and exits 1 on a failure",
    )
    .argument("<FILE>", "a notebook", notebookArgument)
    .option("--fix", "first make outdated targets, and install the project's package if it differs")
    .option(...VARIANT_OPTION)
    .option("--json", "print the summary and checks as JSON")
    .action(async (file: string, options: { json?: boolean; fix?: boolean; variant?: string }) => {
      const notebook = await chooseNotebook(file, options);
      let found = await review(notebook);
      for (const action of options.fix ? (["install-package", "make-targets"] as const) : []) {
        if (!found.checks.some(({ fix }) => fix?.action === action)) continue;
        printProgress(
          action === "make-targets" ? "Making the outdated targets" : "Installing the package",
        );
        await FIXES[action](found.checkFacts, { signal: cancellation() });
        found = await review(notebook);
      }
      const { summary, checks } = found;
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
      console.log(`\n${describeTally(summary)}.`);
    });
}

/** Of the last complete run, whether it made a page, another document or Markdown. */
async function review(notebook: Notebook): Promise<Review> {
  const find = (settings: Parameters<typeof consultCache>[1]): ReturnType<Runner["runRecords"]> =>
    consultCache(notebook, settings, (runner) => runner.runRecords(notebook));
  const runRecords =
    (await find({ target: "html" })) ??
    (await find({ target: "html", format: { kind: "builtin" } })) ??
    (await find({ target: "html", format: { kind: "first" } })) ??
    (await find({ target: "md" }));
  return reviewNotebook(notebook, runRecords, { mayRunCode: true, requiresFreshRun: true });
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
