// Other programs that run to their end, such as pandoc.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { createTemporaryFolderForR, spawnSupervised, stopProcess } from "../system/supervision";
import { firstExecutable, searchPath } from "./findR";
import { Interrupted } from "./kernel";

const LAST_WORDS_LENGTH = 1500;

/** On the PATH. */
export function findProgram(name: string): string | undefined {
  return firstExecutable(searchPath().map((folder) => path.join(folder, name)));
}

export interface ProgramOptions {
  directory: string;
  variables?: Record<string, string>;
  inputFile?: string;
  signal?: AbortSignal;
  /** Gets all that it writes to its standard error. */
  onMessage?(text: string): void;
}

/** Gives its standard output. Rejects with the end of its messages if it fails. */
export function runProgram(
  program: string,
  args: string[],
  { directory, variables, inputFile, signal, onMessage }: ProgramOptions,
): Promise<string> {
  // The program may be R.
  const temporary = /\s/.test(os.tmpdir()) ? createTemporaryFolderForR() : undefined;
  const child = spawnSupervised(program, args, {
    cwd: directory,
    env: { ...process.env, ...(temporary && { TMPDIR: temporary.path }), ...variables },
  });
  const stop = (): void => void stopProcess(child);
  signal?.addEventListener("abort", stop);
  child.stdin?.on("error", () => undefined).end(inputFile && fs.readFileSync(inputFile));
  let [output, messages] = ["", ""];
  child.stdout?.setEncoding("utf8").on("data", (text: string) => (output += text));
  child.stderr
    ?.setEncoding("utf8")
    .on("data", (text: string) => (messages = (messages + text).slice(-LAST_WORDS_LENGTH)));
  if (onMessage) child.stderr?.on("data", onMessage);
  const name = path.parse(program).name;
  return new Promise<string>((resolve, reject) => {
    child.on("error", ({ message }) =>
      reject(new UserError(`${name} could not be started: ${message}`)),
    );
    child.on("close", (status) => {
      if (status === 0) resolve(output);
      else
        reject(
          signal?.aborted ? new Interrupted() : new UserError(`${name} failed: ${messages.trim()}`),
        );
    });
  }).finally(() => {
    signal?.removeEventListener("abort", stop);
    return temporary?.remove();
  });
}
