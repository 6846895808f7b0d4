import type { Command } from "commander";
import { writeBundle, writeScript } from "../export/export";
import { chooseNotebook, VARIANT_OPTION } from "./notebooks";
import { cancellation, notebookArgument, printJson, printProgress, shown } from "./terminal";

interface TangleOptions {
  bundle?: boolean;
  withData?: boolean;
  out?: string;
  variant?: string;
  json?: boolean;
}

export function addTangleCommand(program: Command): void {
  program
    .command("tangle")
    .description("write a notebook's code as one R script")
    .argument("<FILE>", "a notebook", notebookArgument)
    .option("--bundle", "write a zip with the script, its committed inputs, the seed and versions")
    .option("--with-data", "also put in the zip the data that git does not hold")
    .option("--out <path>", "the file to write; by default it goes beside the notebook")
    .option(...VARIANT_OPTION)
    .option("--json", "print the file's name as JSON")
    .action(async (file: string, { bundle, withData, out, json, variant }: TangleOptions) => {
      const notebook = await chooseNotebook(file, { variant });
      const output = bundle
        ? await writeBundle(
            notebook,
            { withData, signal: cancellation(), onProgress: printProgress },
            out,
          )
        : writeScript(notebook, out);
      if (json) printJson({ file: shown(file), output: shown(output) });
      else console.log(`Wrote ${shown(output)}`);
    });
}
