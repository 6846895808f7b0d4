import { spawn, spawnSync, type SpawnSyncOptions } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import which from "which";

export const root = path.resolve(__dirname, "..");

/** Everything that the scripts install or generate for themselves. Git ignores it. */
export const toolsFolder = path.join(root, ".tools");

export const vsixPath = path.join(root, "selvage.vsix");

/** A failure whose message says all that is needed, so no stack trace is shown. */
export class ScriptError extends Error {}

export function findProgram(name: string): string | undefined {
  return which.sync(name, { nothrow: true }) ?? undefined;
}

interface RunOptions extends SpawnSyncOptions {
  /** What to call the command if it fails, in place of its whole text. */
  name?: string;
}

/** Runs a command to its end, showing its output. Throws if it fails. */
export function run(command: string, args: string[], { name, ...options }: RunOptions = {}): void {
  // Windows starts npm.cmd and code.cmd only through a shell.
  const program = findProgram(command) ?? command;
  const shell = /\.(cmd|bat)$/i.test(program);
  const quote = (word: string): string => (shell ? `"${word}"` : word);
  const { status, signal, error } = spawnSync(quote(program), args.map(quote), {
    cwd: root,
    stdio: ["ignore", "inherit", "inherit"],
    shell,
    ...options,
  });
  if (status === 0) return;
  const cause = error?.message ?? signal ?? `exit status ${status}`;
  throw new ScriptError(`Failed (${cause}): ${name ?? [command, ...args].join(" ")}`);
}

export function announce(step: string): void {
  console.error(`==> ${step}`);
}

export function runScript(main: () => void | Promise<void>): void {
  Promise.resolve()
    .then(main)
    .catch((error: unknown) => {
      console.error(error instanceof ScriptError ? error.message : error);
      process.exitCode = 1;
    });
}

/** Runs another of these scripts, in a process of its own. */
export async function runSibling(name: string, ...args: string[]): Promise<void> {
  const script = path.join(__dirname, `${name}.ts`);
  const child = spawn(process.execPath, ["--import", "tsx", script, ...args], {
    cwd: root,
    stdio: ["ignore", "inherit", "inherit"],
  });
  const [status] = await once(child, "exit");
  if (status !== 0) throw new ScriptError(`Failed: ${[name, ...args].join(" ")}`);
}
