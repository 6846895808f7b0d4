import type { Command } from "commander";
import { publish } from "../site/publish";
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
      const [sources, pages] = [result.sources.map(shown), result.pages.map(shown)];
      if (json) return printJson({ ...result, sources, pages });
      const verb = result.dryRun ? "Would publish" : "Published";
      const at = (commit?: string): string => (commit ? ` (${commit.slice(0, 7)})` : "");
      console.log(`${verb} ${pages.join(", ")}${at(result.siteCommit)}`);
      if (sources.length) console.log(`from ${sources.join(", ")}${at(result.sourceCommit)}`);
    });
}
