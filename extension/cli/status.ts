import type { Command } from "commander";
import { findGit } from "../checks/review";
import { findStatuses, listNotebooks } from "../provenance/status";
import { printJson, printProgress, printTable, shown } from "./terminal";

export function addStatusCommand(program: Command): void {
  program
    .command("status")
    .description("show each notebook as scratch, unpublished, published or outdated")
    .option("--json", "print the states as JSON")
    .action(async (options: { json?: boolean }) => {
      const git = await findGit(process.cwd());
      if (!git) printProgress("This is not a git repository, so every notebook is scratch.");
      const notebooks = (await findStatuses(listNotebooks(process.cwd()), git)).map(
        ({ file, variant, page, state, reason }) => ({
          file: shown(file),
          variant: variant?.name,
          page: page ? shown(page) : null,
          status: state,
          reason,
        }),
      );
      if (options.json) return printJson({ notebooks });
      if (notebooks.length === 0) return console.log("There is no notebook here.");
      printTable(
        notebooks.map(({ status, file, variant, reason }) => [
          status,
          variant ? `${file} (${variant})` : file,
          reason ?? "",
        ]),
      );
    });
}
