import { createRequire } from "node:module";
import type { Command } from "commander";
import { assetPath } from "../../server/base/assets";

export function addLspCommand(program: Command): void {
  program
    .command("lsp")
    .description("serve the language server on stdio, for other editors")
    .option("--stdio", "accepted for editors that pass it")
    .option("--clientProcessId <pid>", "end when this process ends")
    .action(() => {
      // The server picks its transport from the command line.
      process.argv.push("--stdio");
      createRequire(__filename)(assetPath("server.js"));
    });
}
