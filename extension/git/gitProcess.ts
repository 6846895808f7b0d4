// Runs one git command, and turns its failure into an error for the user.
import { spawn } from "node:child_process";
import fs from "node:fs";
import { UserError } from "../../server/base/errors";
import { gitEnvironment, settingArguments, USERS_COMMANDS } from "./settings";

/** Git ran and refused. */
export class GitFailure extends UserError {
  /** What git and its hooks printed, without the secrets of remote addresses. */
  readonly output: string;

  constructor(
    command: string,
    printed: string,
    /** Absent where git did not end by itself. */
    readonly exitCode?: number,
  ) {
    const output = printed.replace(/(:\/\/)[^\s/]*@/g, "$1").trim();
    super(`git ${command} failed${output && `:\n${output}`}`);
    this.output = output;
  }
}

export interface GitOptions {
  input?: string | Buffer;
  /** An index to use in place of the user's. */
  indexFile?: string;
  /** For this command alone, as with `git -c`. */
  settings?: Record<string, string>;
  variables?: Record<string, string>;
  signal?: AbortSignal;
}

// Windows would look for git.exe in the repository before it looks on the PATH.
if (process.platform === "win32") process.env.NoDefaultCurrentDirectoryInExePath ??= "1";

/** How long to wait for the last output of a command whose hook or ssh left a child on its pipes. */
const LINGER_MS = 100;

export function runGit(
  directory: string,
  args: string[],
  { input, indexFile, settings, variables, signal }: GitOptions = {},
): Promise<Buffer> {
  const [command = ""] = args;
  const isUsers = USERS_COMMANDS.includes(command);
  return new Promise((resolve, reject) => {
    const child = spawn("git", [...settingArguments(command, settings), ...args], {
      cwd: directory,
      env: gitEnvironment({ ...variables, ...(indexFile && { GIT_INDEX_FILE: indexFile }) }),
      signal,
      windowsHide: true,
    });
    const [stdout, stderr]: [Buffer[], Buffer[]] = [[], []];
    child.stdout.on("data", (piece: Buffer) => stdout.push(piece));
    child.stderr.on("data", (piece: Buffer) => stderr.push(piece));
    child.stdin.on("error", () => undefined).end(input);
    child.on("error", (error) => reject(explain(command, directory, error)));
    child.on("exit", () => {
      const letGo = (): void => [child.stdout, child.stderr].forEach((pipe) => pipe.destroy());
      if (isUsers) setTimeout(() => setImmediate(letGo), LINGER_MS).unref();
    });
    child.on("close", (code) => {
      if (code === 0) return resolve(Buffer.concat(stdout));
      // Half an answer would only bury the complaint.
      const printed = Buffer.concat([...(isUsers ? stdout : []), ...stderr]).toString();
      reject(new GitFailure(command, printed, code ?? undefined));
    });
  });
}

function explain(command: string, directory: string, error: NodeJS.ErrnoException): UserError {
  if (error.code !== "ENOENT") return new GitFailure(command, error.message);
  // Node reports a missing folder as a missing program.
  if (!fs.existsSync(directory)) return new GitFailure(command, `${directory} does not exist`);
  return new UserError(
    "Git is not installed, or not on the PATH. Install it from https://git-scm.com to publish.",
  );
}
