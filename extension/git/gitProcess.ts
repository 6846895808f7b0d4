// Runs one git command, and turns its failure into an error for the user.
import { execFile } from "node:child_process";
import fs from "node:fs";
import { simpleGit } from "simple-git";
import { UserError } from "../../server/base/errors";

/** Git ran and refused. */
export class GitFailure extends UserError {
  constructor(
    command: string,
    /** What git and its hooks printed, without the secrets of remote addresses. */
    readonly output: string,
  ) {
    super(`git ${command} failed${output && `:\n${output}`}`);
  }
}

export interface GitOptions {
  input?: string;
  /** An index to use in place of the user's. */
  indexFile?: string;
  signal?: AbortSignal;
}

// Windows would look for git.exe in the repository before it looks on the PATH.
if (process.platform === "win32") process.env.NoDefaultCurrentDirectoryInExePath ??= "1";

/** Set by git for its hooks. They would point our commands at another repository or index. */
const locationVariable = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|\w+_PATHSPECS)$/i;

function gitEnvironment({ indexFile }: GitOptions): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !locationVariable.test(name));
  // Reading must not rewrite the user's index.
  return {
    ...Object.fromEntries(inherited),
    GIT_OPTIONAL_LOCKS: "0",
    ...(indexFile && { GIT_INDEX_FILE: indexFile }),
  };
}

/** These can take long, be cancelled, and run hooks or ssh, whose children keep the pipes open. */
const LONG_COMMANDS = ["commit", "push", "clone", "checkout"];

export async function runGit(
  directory: string,
  args: string[],
  options: GitOptions,
): Promise<string> {
  if (!LONG_COMMANDS.includes(args[0] ?? ""))
    return (await readFromGit(directory, args, options)).toString();
  const environment = gitEnvironment(options);
  const git = simpleGit({
    baseDir: directory,
    abort: options.signal,
    input: () => options.input,
    // Git and the user's hooks must behave as they do in the user's own terminal.
    allowEnvironment: Object.keys(environment),
    unsafe: { allowAbbreviatedOptions: true },
    // This timer outlives the command, and holds up the exit of the command line.
    completion: { onExit: 20 },
    // By default a failure that prints nothing, such as a silent hook's, counts as success.
    errors: (error, { exitCode, stdOut, stdErr }) =>
      exitCode === 0 ? error : Buffer.concat([...stdOut, ...stdErr, Buffer.from("\n")]),
  });
  try {
    return await git.env(environment).raw(args);
  } catch (error) {
    throw explain(args, error instanceof Error ? error.message : String(error));
  }
}

/** Not through simple-git, which gives no bytes and waits 50 ms after each silent command. */
export function readFromGit(
  directory: string,
  args: string[],
  options: GitOptions,
): Promise<Buffer> {
  const settings = {
    cwd: directory,
    env: gitEnvironment(options),
    signal: options.signal,
    encoding: "buffer",
    maxBuffer: Infinity,
    windowsHide: true,
  } as const;
  return new Promise((resolve, reject) => {
    const child = execFile("git", args, settings, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      // Node reports a missing folder as a missing program.
      if (!fs.existsSync(directory)) return reject(explain(args, `${directory} does not exist`));
      reject(explain(args, typeof error.code === "number" ? `${stdout}${stderr}` : error.message));
    });
    child.stdin?.on("error", () => undefined).end(options.input);
  });
}

function explain([command = ""]: string[], output: string): UserError {
  if (/\bspawn git ENOENT\b/.test(output)) {
    return new UserError(
      "Git is not installed, or not on the PATH. Install it from https://git-scm.com to publish.",
    );
  }
  return new GitFailure(command, output.replace(/(:\/\/)[^\s/]*@/g, "$1").trim());
}
