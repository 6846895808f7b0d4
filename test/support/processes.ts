import { setTimeout as sleep } from "node:timers/promises";
import { execFileSync } from "node:child_process";

/** Waits for a condition; the limit only keeps a broken test from hanging. */
export async function until(condition, what = String(condition)) {
  for (let tries = 0; tries < 2400; tries++) {
    const value = await condition();
    if (value) return value;
    await sleep(25);
  }
  throw new Error(`Never happened: ${what}`);
}

/** A zombie counts as gone: in a container, nothing may be there to collect it. */
export function isRunning(pid) {
  try {
    process.kill(pid, 0);
    if (process.platform === "win32") return true;
    return !execFileSync("ps", ["-o", "stat=", "-p", String(pid)], { encoding: "utf8" }).includes(
      "Z",
    );
  } catch {
    return false;
  }
}
