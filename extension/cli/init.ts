import path from "node:path";
import type { Command } from "commander";
import { createProject } from "../project/init";
import { printJson, printProgress, shown } from "./terminal";

export function addInitCommand(program: Command): void {
  program
    .command("init")
    .description("create a project that workflowr can use too")
    .argument("[DIR]", "its folder", ".")
    .option("--json", "print its folder and first notebook as JSON")
    .action(async (given: string, options: { json?: boolean }) => {
      const folder = path.resolve(given);
      const notebook = shown(
        await createProject(folder, (message) => printProgress(`Warning: ${message}`)),
      );
      if (options.json) printJson({ root: shown(folder), notebook });
      else
        console.log(
          `Created a project in ${folder}.\nIn that folder, "selvage publish" makes its site.`,
        );
    });
}
