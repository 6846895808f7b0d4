import path from "node:path";
import type { Command } from "commander";
import { NoRepository, Repository } from "../git/repository";
import { notebookHistory, publishedScripts } from "../provenance/history";
import { describeHistory } from "../provenance/labels";
import { chooseNotebook, VARIANT_OPTION } from "./notebooks";
import { notebookArgument, printJson, printProgress, printTable, shown } from "./terminal";

export function addHistoryCommand(program: Command): void {
  program
    .command("history")
    .description("list the past versions of a notebook, its page and its scripts")
    .argument("<FILE>", "a notebook", notebookArgument)
    .option(...VARIANT_OPTION)
    .option("--json", "print the versions as JSON")
    .action(async (file: string, options: { json?: boolean; variant?: string }) => {
      const [repository, notebook] = await Promise.all([
        Repository.find(path.dirname(file)),
        chooseNotebook(file, options),
      ]);
      if (!repository) throw new NoRepository(notebook.project.root);
      const versions = (
        await notebookHistory(repository, notebook, publishedScripts(notebook))
      ).map(({ renamedFrom, ...version }) => ({
        ...version,
        file: shown(version.file),
        renamedFrom: renamedFrom && shown(renamedFrom),
      }));
      if (repository.isShallow) printProgress(describeHistory(versions, repository) ?? "");
      if (options.json) return printJson({ versions });
      if (versions.length === 0) return console.log("There are no past versions yet.");
      printTable([
        ["File", "Version", "Author", "Date", "Message"],
        ...versions.map(({ file, commit, author, date, message, tags }) => [
          file,
          commit.slice(0, 7),
          author,
          date.slice(0, 10),
          tags.length > 0 ? `${message} (${tags.join(", ")})` : message,
        ]),
      ]);
    });
}
