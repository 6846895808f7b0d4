// What Node needs to run WebAssembly under `ulimit -v`, which clusters set.
import fs from "node:fs";

/** Without it, Node reserves 10 GB of addresses around each WebAssembly memory. */
export const NO_RESERVATION = "--disable-wasm-trap-handler";

const PAGE_BYTES = 2 ** 16;
const MOST_PAGES = 2 ** 16;

/** In bytes; undefined where there is none. Of the supported systems, only Linux enforces one. */
export function addressLimit(): number | undefined {
  if (process.platform !== "linux") return undefined;
  try {
    const limits = fs.readFileSync("/proc/self/limits", "latin1");
    const bytes = /^Max address space +(\d+)/m.exec(limits)?.[1];
    return bytes === undefined ? undefined : Number(bytes);
  } catch {
    return undefined;
  }
}

/** The options to start a Node with. None without a limit, since they slow WebAssembly a little. */
export function nodeOptionsForLimit(): string[] {
  const limit = addressLimit();
  if (limit === undefined || !process.allowedNodeEnvironmentFlags.has(NO_RESERVATION)) return [];
  // A memory takes the addresses for its largest size at once, and would leave too few for the rest.
  const pages = Math.min(Math.floor(limit / 4 / PAGE_BYTES), MOST_PAGES);
  return [NO_RESERVATION, `--wasm-max-mem-pages=${pages}`];
}

export function describeLimit(bytes: number): string {
  return `the address space is limited to ${(bytes / 1e9).toFixed(1)} GB (ulimit -v)`;
}
