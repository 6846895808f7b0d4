#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { describeError, UserError } from "../../server/document/errors";
import { UnknownParameter } from "../run/failures";
import { addBuildCommand } from "./build";
import { addCacheCommand } from "./cache";
import { addCheckCommand } from "./check";
import { addChunksCommand } from "./chunks";
import { addHistoryCommand } from "./history";
import { addLspCommand } from "./lsp";
import { addPublishCommand } from "./publish";
import { addStatusCommand } from "./status";
import { EXIT_FAILURE, EXIT_USAGE, printError } from "./terminal";

const program = new Command("selvage")
  .description("Run and publish R Markdown notebooks.")
  .version(version)
  .showHelpAfterError('Run "selvage --help" for usage.')
  .addHelpText("after", '\nSELVAGE_R is the path of the R to use, or "embedded".')
  .exitOverride();

for (const add of [
  addBuildCommand,
  addPublishCommand,
  addCheckCommand,
  addStatusCommand,
  addHistoryCommand,
  addChunksCommand,
  addCacheCommand,
  addLspCommand,
])
  add(program);

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
    return;
  }
  process.exitCode = error instanceof UnknownParameter ? EXIT_USAGE : EXIT_FAILURE;
  if (error instanceof UserError) printError(error);
  else console.error(error);
  if (process.argv.includes("--json")) {
    console.log(JSON.stringify({ error: describeError(error, process.cwd()) }));
  }
});
