import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { cliPath } from "../support/project";

export interface Figure {
  name: string;
  value: number;
  unit: "ms" | "MB" | "×" | "%";
  /** The target, which the value must not exceed. */
  limit?: number;
  /** The target, which the value must reach. */
  least?: number;
  /** Peak memory in megabytes. */
  memory?: number;
}

export const rounds = Number(process.env.SELVAGE_BENCH_ROUNDS ?? 5);

export interface Usage {
  elapsed: number;
  memory: number;
}

export function percentile(samples: number[], fraction: number): number {
  return samples.toSorted((left, right) => left - right)[Math.ceil(fraction * samples.length) - 1];
}

export function median(samples: number[]): number {
  return percentile(samples, 0.5);
}

/** In milliseconds. */
export async function time(action: () => unknown): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/**
 * Follows a process and all that it starts. The function that it gives ends that, and tells the most
 * that they held together, in megabytes. It needs Linux's /proc, and is NaN elsewhere.
 */
export function watchMemory(pid: number): () => number {
  const read = (file: string): string => {
    try {
      return fs.readFileSync(`/proc/${file}`, "utf8");
    } catch {
      return "";
    }
  };
  const held = (id: number | string): number =>
    read(`${id}/task/${id}/children`)
      .split(" ")
      .filter(Boolean)
      .reduce(
        (sum, child) => sum + held(child),
        Number(/VmRSS:\s*(\d+)/.exec(read(`${id}/status`))?.[1] ?? 0),
      );
  let peak = 0;
  const timer = setInterval(() => (peak = Math.max(peak, held(pid))), 20).unref();
  return () => {
    clearInterval(timer);
    return peak / 1024 || NaN;
  };
}

export async function runCommand(
  project,
  [program, ...args]: string[],
  env = {},
): Promise<Usage & { stdout: string }> {
  const start = performance.now();
  const child = spawn(program, args, { cwd: project.root, env: { ...process.env, ...env } });
  const peak = watchMemory(child.pid);
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].on("data", (text) => (printed[name] += text));
  const [code] = await once(child, "close");
  const elapsed = performance.now() - start;
  assert.equal(code, 0, printed.stderr);
  return { elapsed, memory: peak(), stdout: printed.stdout };
}

export const selvage = (...args: string[]) => [process.execPath, cliPath, ...args];
export const peer = (...args: string[]) => ["Rscript", path.join(__dirname, "peers.R"), ...args];

/** `turn` gives one sample of Selvage and one of the peer. The first turn warms the disk's cache. */
export async function alternate(
  turn: (round: number) => Promise<[Usage, Usage]>,
): Promise<[Usage, Usage]> {
  const samples = [];
  for (let round = 0; round <= rounds; round++) samples.push(await turn(round));
  const typical = (side: number): Usage => ({
    elapsed: median(samples.slice(1).map((sample) => sample[side].elapsed)),
    memory: Math.max(...samples.map((sample) => sample[side].memory)),
  });
  return [typical(0), typical(1)];
}
