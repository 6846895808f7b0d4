// Every kernel process and scratch folder is made here, so that none outlives its host.
import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import fs from "node:fs";
import type { Socket } from "node:net";
import path from "node:path";
import { nodeOptionsForLimit } from "../../server/base/addressSpace";
import { assetPath } from "../../server/base/assets";
import { realPath } from "../../server/base/paths";
import { killTree } from "./killTree";
import { makeTemporaryFolder } from "./temporaryRoot";
import type { WatchdogOrder } from "./watchdog";

let watchdog: ChildProcess | undefined;

/** In the desktop editor, `process.execPath` is Electron, which this variable turns into Node. */
function nodeEnvironment(environment: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  return process.versions.electron ? { ...environment, ELECTRON_RUN_AS_NODE: "1" } : environment;
}

function tellWatchdog(order: WatchdogOrder): void {
  if (!watchdog) {
    watchdog = spawn(process.execPath, [assetPath("watchdog.js")], {
      // Windows cannot remove or rename a folder that a process works in.
      cwd: path.parse(process.execPath).root,
      // Reading extra certificates would double its start, while R needs the core.
      env: { ...nodeEnvironment(), NODE_EXTRA_CA_CERTS: undefined },
      stdio: ["pipe", "ignore", "ignore"],
      detached: true,
      windowsHide: true,
    });
    watchdog.on("error", () => (watchdog = undefined)).unref();
    (watchdog.stdin as Socket).on("error", () => (watchdog = undefined)).unref();
  }
  watchdog.stdin?.write(`${JSON.stringify(order)}\n`);
}

/** Starts a process in a group of its own. When it ends, so does all that it started. */
export function spawnSupervised(
  command: string,
  commandArguments: string[],
  options: SpawnOptions,
): ChildProcess {
  const detached = process.platform !== "win32";
  const child = spawn(command, commandArguments, { ...options, detached, windowsHide: true });
  const { pid } = child;
  if (pid === undefined) return child;
  tellWatchdog({ watch: true, pid });
  child.once("exit", () => {
    if (detached) killTree(pid);
    tellWatchdog({ watch: false, pid });
  });
  return child;
}

/** Starts one of the programs in dist/ under the Node that runs the host. */
export function spawnProgram(name: string, options: SpawnOptions): ChildProcess {
  const env = nodeEnvironment(options.env);
  const nodeArguments = [...nodeOptionsForLimit(), assetPath(`${name}.js`)];
  return spawnSupervised(process.execPath, nodeArguments, { ...options, env });
}

/** Kills a supervised process and waits until it has gone. */
export async function stopProcess(child: ChildProcess): Promise<void> {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  const gone = new Promise((resolve) => child.once("exit", resolve));
  killTree(child.pid);
  await gone;
}

export interface ScratchFolder {
  path: string;
  remove(): Promise<void>;
}

export function createScratchFolder(): ScratchFolder {
  return supervise(realPath(makeTemporaryFolder(false)));
}

/** For R's `TMPDIR`. It keeps a short name such as `ZOESMI~1`, since the real one has the space. */
export function createTemporaryFolderForR(): ScratchFolder {
  const folder = makeTemporaryFolder(true);
  const real = realPath(folder);
  return supervise(/\s/.test(real) ? folder : real);
}

function supervise(directory: string): ScratchFolder {
  tellWatchdog({ watch: true, directory });
  return {
    path: directory,
    async remove() {
      try {
        await fs.promises.rm(directory, { recursive: true, force: true, maxRetries: 5 });
        tellWatchdog({ watch: false, directory });
      } catch {
        // On Windows a scanner may hold a file. That fails no run, and the watchdog tries again.
      }
    },
  };
}
