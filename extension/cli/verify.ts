import type { Command } from "commander";
import { describeChange } from "../compare/results";
import { verify } from "../compare/verify";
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

export function addVerifyCommand(program: Command): void {
  program
    .command("verify")
    .description("run the published version in a scratch copy, and compare it with its page")
    .argument("<FILE>", "a notebook", notebookArgument)
    .option(...VARIANT_OPTION)
    .option("--json", "print the outcome as JSON")
    .action(async (file: string, options: { variant?: string; json?: boolean }) => {
      const notebook = await chooseNotebook(file, options);
      const outcome = await verify(notebook, { signal: cancellation(), onProgress: printProgress });
      const { status, commit, message, chunk, changes } = outcome;
      if (status !== "reproduced") process.exitCode = EXIT_FAILURE;
      if (options.json) return printJson({ file: shown(file), ...outcome });
      const details = [...(chunk?.output ?? []), ...(chunk?.figures ?? [])];
      const around = changes.map(describeChange);
      const lines = [
        `${shown(file)} at ${commit.slice(0, 7)}: ${status}`,
        message,
        ...details.map((line) => `  ${line}`),
        ...(around.length > 0 ? ["Around it:", ...around.map((line) => `  ${line}`)] : []),
        ...(chunk && around.length === 0
          ? ["R, the packages and the input files are the same."]
          : []),
      ];
      console.log(printable(lines.join("\n")));
    });
}
