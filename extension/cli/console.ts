import { spawn } from "node:child_process";
import type { Command } from "commander";
import { diskFiles } from "../../server/document/files";
import { Console, PATIENCE_MS } from "../console/console";
import { runLinePrompt } from "../console/linePrompt";
import { Place } from "../console/place";
import type { Terminal } from "../kernels/rConnection";
import { NotebookSession } from "../run/session";
import { pageChoice, pageOption, type FormatOptions } from "./formats";
import { notebookArgument, printError, printProgress } from "./terminal";

interface ConsoleOptions extends Pick<FormatOptions, "page"> {
  at?: string;
}

export function addConsoleCommand(program: Command): void {
  program
    .command("console")
    .description("open an interactive R with the notebook's state, from the cache")
    .argument("<FILE>", "the notebook", notebookArgument)
    .option("--at <label>", "hold the state just after this chunk, and not at the end")
    .addOption(pageOption())
    .action(openConsole);
}

async function openConsole(file: string, options: ConsoleOptions, command: Command): Promise<void> {
  const session = await NotebookSession.open(file, {
    files: diskFiles,
    format: pageChoice(options),
  });
  const { blocks } = session.notebook.document;
  const block = blocks.find((each) => each.kind === "chunk" && each.label === options.at);
  // Ctrl+C reaches R by itself. Before R is there, it stops the chunks that are being run for it.
  process.on("SIGINT", () => session.interrupt());
  try {
    if (options.at !== undefined && !block)
      command.error(`error: the notebook has no chunk labelled ${options.at}`);
    const place = new Place(session, block);
    const { stdin: input, stdout: output } = process;
    for (let patience = PATIENCE_MS; ; patience = Infinity) {
      await catchUp(place, patience);
      const opened = await Console.open(place, {
        patience,
        terminal: ownTerminal,
        prompt: (r, notes) => runLinePrompt(r, notes, { input, output, isTerminal: input.isTTY }),
      });
      if ((await opened.ended) === "quit") return;
    }
  } finally {
    await session.dispose();
  }
}

async function catchUp({ session, line }: Place, patience: number): Promise<void> {
  const told = new Set<string>();
  const listener = session.onChange(() => {
    for (const { block, state } of session.views()) {
      if (state !== "running" || block.kind !== "chunk" || told.has(block.label)) continue;
      told.add(block.label);
      printProgress(`Running ${block.label}`);
    }
  });
  const error = await session.runStale({ patience, lastLine: line });
  listener.dispose();
  if (error) printError(error);
  await session.restart();
}

const ownTerminal: Terminal = {
  get isPiped() {
    return !process.stdin.isTTY;
  },
  launch(command, commandArguments, { directory, variables }) {
    const child = spawn(command, commandArguments, {
      cwd: directory,
      env: variables,
      stdio: "inherit",
    });
    const stop = (): void => void child.kill("SIGKILL");
    process.once("SIGTERM", stop);
    const ended = new Promise<void>((resolve) => {
      child.once("error", () => resolve());
      child.once("exit", (status) => {
        process.off("SIGTERM", stop);
        if (status) process.exitCode = status;
        resolve();
      });
    });
    return { ended, stop };
  },
};
