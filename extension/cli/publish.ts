import type { Command } from "commander";
import { publish, type PublishResult } from "../site/publish";
import { chooseNotebooks } from "./notebooks";
import { cancellation, notebookArguments, printJson, printProgress, shown } from "./terminal";

interface PublishOptions {
  message?: string;
  dryRun?: boolean;
  push?: boolean;
  tag?: string;
  json?: boolean;
}

export function addPublishCommand(program: Command): void {
  program
    .command("publish")
    .description("run notebooks afresh, commit their sources, then commit their pages")
    .argument("[FILE...]", "notebooks; all of the project's if none is named", notebookArguments)
    .option("-m, --message <message>", "the message of the commit of the sources")
    .option("--dry-run", "list what would be committed, and change nothing")
    .option("--push", "push the branch afterwards")
    .option("--tag <name>", "tag the commit of the pages")
    .option("--json", "print a report as JSON")
    .action(async (named: string[], { json, ...options }: PublishOptions, command: Command) => {
      const files = chooseNotebooks(named, command);
      const signal = cancellation();
      const result = await publish(files, { ...options, signal, onProgress: printProgress });
      if (!json) return console.log(describe(result));
      printJson({
        ...result,
        sources: result.sources.map(shown),
        changedSources: result.changedSources.map(shown),
        pages: result.pages.map(shown),
      });
    });
}

function describe({
  dryRun,
  changedSources,
  pages,
  sourceCommit,
  siteCommit,
}: PublishResult): string {
  const list = (files: string[]): string => files.map((file) => `\n  ${shown(file)}`).join("");
  if (dryRun) return `Would commit:${list([...changedSources, ...pages])}`;
  const source = sourceCommit?.slice(0, 7);
  if (!siteCommit) return `The site is up to date with ${source}.`;
  return `Published as ${siteCommit.slice(0, 7)}, from ${source}:${list(pages)}`;
}
