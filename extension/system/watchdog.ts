// Ends a host's kernels when the host goes away, even by `kill -9`: that closes our input.
// Each input line is a JSON WatchdogOrder.
import fs from "node:fs";
import readline from "node:readline";
import { killTree } from "./killTree";

export type WatchdogOrder = { watch: boolean } & ({ pid: number } | { directory: string });

const pids = new Set<number>();
const directories = new Set<string>();

readline
  .createInterface({ input: process.stdin })
  .on("line", (line) => {
    const order = JSON.parse(line) as WatchdogOrder;
    const change = order.watch ? "add" : "delete";
    if ("pid" in order) pids[change](order.pid);
    else directories[change](order.directory);
  })
  .on("close", () => {
    pids.forEach((pid) => killTree(pid));
    for (const directory of directories) {
      try {
        fs.rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
      } catch {
        // The others can still go.
      }
    }
  });
