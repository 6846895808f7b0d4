// Runs each *.bench.ts in this folder, or those that the arguments name. A benchmark exports `run`,
// which returns its figures.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { installCranPackages } from "../../scripts/setup/cran";
import { installEditorHost } from "../../scripts/setup/editorHost";
import { benchmarkLibraries, forBenchmarks } from "../../scripts/setup/requirements";
import { installRequirements } from "../../scripts/setup/system";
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
  installRequirements(forBenchmarks);
  installCranPackages(benchmarkLibraries);
  installEditorHost();
  // Only the installs need these, and Node parses them at every start.
  delete process.env.NODE_EXTRA_CA_CERTS;
  const load = os.loadavg()[0].toFixed(1);
  console.log(`Node ${process.version}, ${os.availableParallelism()} cores, load ${load}`);
  for (const name of names) {
    console.log(`\n${name}`);
    const { run } = await import(pathToFileURL(path.join(__dirname, `${name}.bench.ts`)).href);
    for (const { name, value, unit, limit, least, memory } of (await run()) as Figure[]) {
      const isMissed = !(value <= (limit ?? Infinity) && value >= (least ?? -Infinity));
      const target = limit ?? least;
      const notes = [
        memory && `peak ${memory.toFixed(0)} MB`,
        target !== undefined && `target ${target}: ${isMissed ? "MISSED" : "met"}`,
      ];
      const figure = `${value.toFixed(unit === "×" ? 2 : 1).padStart(9)} ${unit.padEnd(3)}`;
      console.log(`  ${name.padEnd(56)} ${figure} ${notes.filter(Boolean).join(", ")}`);
      if (isMissed) process.exitCode = 1;
    }
  }
}

void main();
