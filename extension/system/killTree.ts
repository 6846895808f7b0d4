import { spawnSync } from "node:child_process";
import { windowsProgram } from "./windowsFolders";

const TASKKILL_PATIENCE_MS = 10_000;

/** Signals a process that leads its own group, and all that it started. */
export function killTree(pid: number, signal: NodeJS.Signals = "SIGKILL"): void {
  const isWindows = process.platform === "win32";
  if (isWindows && taskkill(pid)) return;
  try {
    // Windows has no groups, so there this ends the one process.
    process.kill(isWindows ? pid : -pid, isWindows ? "SIGKILL" : signal);
  } catch {
    // It has ended already.
  }
}

/** A policy may forbid it, and it fails or hangs where Windows' management service is broken. */
function taskkill(pid: number): boolean {
  const options = { windowsHide: true, stdio: "ignore", timeout: TASKKILL_PATIENCE_MS } as const;
  const words = ["/pid", String(pid), "/t", "/f"];
  return spawnSync(windowsProgram("taskkill"), words, options).status === 0;
}
