// Runs each *.bench.ts in this folder, or those that the arguments name. A benchmark exports `run`,
// which returns its figures.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { Figure } from "./measure";

async function main(): Promise<void> {
  const all = fs
    .readdirSync(__dirname)
    .flatMap((file) => /^(.+)\.bench\.ts$/.exec(file)?.[1] ?? []);
  const names = process.argv.length > 2 ? process.argv.slice(2) : all;
  const unknown = names.find((name) => !all.includes(name));
  if (unknown) {
    console.error(`There is no benchmark "${unknown}". There are: ${all.join(", ")}.`);
    process.exit(2);
  }
  const load = os.loadavg()[0].toFixed(1);
  console.log(`Node ${process.version}, ${os.availableParallelism()} cores, load ${load}`);
  for (const name of names) {
    console.log(`\n${name}`);
    const { run } = await import(pathToFileURL(path.join(__dirname, `${name}.bench.ts`)).href);
    for (const { name, value, unit, limit } of (await run()) as Figure[]) {
      const isMissed = limit !== undefined && !(value <= limit);
      const verdict = limit === undefined ? "" : `target ${limit}: ${isMissed ? "MISSED" : "met"}`;
      console.log(
        `  ${name.padEnd(52)} ${value.toFixed(1).padStart(8)} ${unit.padEnd(3)} ${verdict}`,
      );
      if (isMissed) process.exitCode = 1;
    }
  }
}

void main();
