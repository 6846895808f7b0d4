import path from "node:path";
import { Command, CommanderError } from "commander";
import { version } from "../../package.json";
import { describeError, UserError } from "../../server/base/errors";
import { UnknownParameter } from "../run/failures";
import { addBuildCommand } from "./build";
import { addCacheCommand } from "./cache";
import { addCheckCommand } from "./check";
import { addChunksCommand } from "./chunks";
import { addConsoleCommand } from "./console";
import { addDiffCommand } from "./diff";
import { addDoctorCommand } from "./doctor";
import { addHistoryCommand } from "./history";
import { addInitCommand } from "./init";
import { addLspCommand } from "./lsp";
import { recoverPublish } from "./notebooks";
import { addPublishCommand } from "./publish";
import { addStatusCommand } from "./status";
import { addTangleCommand } from "./tangle";
import { EXIT_FAILURE, EXIT_USAGE, printError } from "./terminal";
import { addVerifyCommand } from "./verify";

const program = new Command("selvage")
  .description("Run and publish R Markdown notebooks.")
  .version(version)
  .showHelpAfterError('Run "selvage --help" for usage.')
  .addHelpText("after", '\nSELVAGE_R is the path of the R to use, or "embedded".')
  .exitOverride();

program.hook("preAction", async (_, command) => {
  if (!/^(build|publish|check|status|history|verify|diff|tangle)$/.test(command.name())) return;
  const [file] = command.args;
  await recoverPublish(file ? path.dirname(path.resolve(file)) : process.cwd());
});

for (const add of [
  addBuildCommand,
  addPublishCommand,
  addConsoleCommand,
  addCheckCommand,
  addStatusCommand,
  addHistoryCommand,
  addVerifyCommand,
  addDiffCommand,
  addTangleCommand,
  addChunksCommand,
  addInitCommand,
  addCacheCommand,
  addDoctorCommand,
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
