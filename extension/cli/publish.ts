import path from "node:path";
import type { Command } from "commander";
import { UserError } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import { findDue } from "../build/outdated";
import { findGit } from "../checks/review";
import type { Edition } from "../project/editions";
import { findStatuses } from "../provenance/status";
import { publish, type PublishResult } from "../publish";
import type { CommitChoice, CommitPlan } from "../publish/plan";
import { pageChoice, pageOption, type FormatOptions } from "./formats";
import { addVariantOptions, chooseNotebooks, type VariantOptions } from "./notebooks";
import { addPlacementOptions, choosePlacement, type PlacementOptions } from "./placement";
import { ask, cancellation, notebookArguments, printJson, printProgress, shown } from "./terminal";

interface PublishOptions extends VariantOptions, PlacementOptions, Pick<FormatOptions, "page"> {
  message?: string;
  dryRun?: boolean;
  push?: boolean;
  tag?: string;
  cache?: boolean;
  outdated?: boolean;
  add?: string[];
  removeOld?: boolean;
  allowLarge?: boolean;
  json?: boolean;
}

export function addPublishCommand(program: Command): void {
  const command = program
    .command("publish")
    .description("run notebooks afresh, commit their sources, then commit their pages")
    .argument("[FILE...]", "notebooks; all of the project's if none is named", notebookArguments)
    .option("-m, --message <message>", "the message of the commit of the sources")
    .option("--dry-run", "list what would be committed, and change nothing")
    .option("--push", "push the branch afterwards")
    .option("--tag <name>", "tag the commit of the pages")
    .option("--cache", "take results from the cache, which the page then says")
    .addOption(pageOption())
    .option("--outdated", "take only the outdated pages, and those that read their output")
    .option(
      "--add <file>",
      "also commit this untracked data file",
      (file, earlier: string[] = []) => [...earlier, file],
    )
    .option("--remove-old", "remove the page and figures of a notebook's earlier name")
    .option("--allow-large", "commit files over 100 MB without asking")
    .option("--json", "print a report as JSON");
  addVariantOptions(addPlacementOptions(command)).action(
    async (named: string[], options: PublishOptions) => {
      const notebooks = await chooseNotebooks(named, options, command);
      const all = notebooks.map(({ document, variant }) => ({ file: document.file, variant }));
      const editions = options.outdated ? await keepOutdated(all) : all;
      if (editions.length === 0)
        return options.json ? printJson({ pages: [] }) : console.log("No page is outdated.");
      const placement = choosePlacement(notebooks, options);
      const signal = cancellation();
      const result = await publish(editions, {
        ...options,
        ...placement,
        format: pageChoice(options),
        useCache: options.cache,
        signal,
        onProgress: printProgress,
        choose: (plan) => choose(plan, options),
        async acceptsLarge(files) {
          if (options.allowLarge || (await ask(`Commit ${files.join(", ")}?`))) return true;
          printProgress("To commit a file over 100 MB, add --allow-large.");
          return false;
        },
      }).finally(() => placement.executor.close(signal));
      if (!options.json) return console.log(describe(result));
      const entries = Object.entries(result).map(([name, value]) => [
        name,
        Array.isArray(value) ? value.map(shown) : value,
      ]);
      printJson(Object.fromEntries(entries));
    },
  );
}

async function keepOutdated(editions: Edition[]): Promise<Edition[]> {
  const files = [...new Set(editions.map(({ file }) => file))];
  const statuses = await findStatuses(files, await findGit(path.dirname(files[0] ?? "")));
  const isNamed = (status: Edition): boolean =>
    editions.some(
      ({ file, variant }) => status.file === file && status.variant?.name === variant?.name,
    );
  return findDue(statuses.filter(isNamed));
}

async function choose(
  plan: CommitPlan,
  { add = [], removeOld }: PublishOptions,
): Promise<CommitChoice> {
  const picked = add.map(realLocation);
  const known = [...plan.untrackedData, ...plan.changedData, ...plan.sources];
  const stranger = picked.find((file) => !known.includes(file));
  if (stranger)
    throw new UserError(`--add takes untracked data that the run read; ${shown(stranger)} is not.`);
  const hasOld = plan.leftovers.length > 0;
  return {
    data: plan.untrackedData.filter((file) => picked.includes(file)),
    removesLeftovers:
      hasOld && (removeOld || (await ask(`Remove the old name's files?${list(plan.leftovers)}\n`))),
  };
}

function list(files: string[]): string {
  return files.map((file) => `\n  ${shown(file)}`).join("");
}

function describe(result: PublishResult): string {
  const {
    dryRun,
    changedSources,
    pages,
    sourceCommit,
    siteCommit,
    untrackedData,
    leftovers,
    address,
  } = result;
  const source = sourceCommit?.slice(0, 7);
  const outcome = dryRun
    ? `Would commit:${list([...changedSources, ...pages])}`
    : siteCommit
      ? `Published as ${siteCommit.slice(0, 7)}, from ${source}:${list(pages)}`
      : `The site is up to date with ${source}.`;
  return [
    outcome,
    untrackedData.length > 0 &&
      `Named by hash, and not committed (--add FILE commits one):${list(untrackedData)}`,
    leftovers.length > 0 &&
      `Left from an earlier name (--remove-old removes them):${list(leftovers)}`,
    address && `Once Pages is switched on, it is at ${address}`,
  ]
    .filter(Boolean)
    .join("\n");
}
