// What the watcher adds to a first build.
import assert from "node:assert/strict";
import { chunk, makeProject } from "../support/project";
import { median, rounds, time, type Figure } from "./measure";
import { render, workloads } from "./render.bench";

const pipeline = (count: number, code: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => chunk(`bash step${n}`, code(n))).join("\n");

const notebooks = {
  Tidyverse: render(workloads.Tidyverse),
  "300 chunks": render(workloads["300 chunks"]),
  "10 pipelines": pipeline(
    10,
    (n) =>
      `seq ${n} 400000 | rev | sort | gzip > ${n}.gz; zcat ${n}.gz | awk '{ s += $1 } END { print s }'`,
  ),
  "2,000 tiny programs": pipeline(
    2,
    (n) => `for i in $(seq 1000); do cat in.txt; done | wc -l # ${n}`,
  ),
};

export async function run(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [title, text] of Object.entries(notebooks)) {
    const times = { on: [], off: [] };
    for (let round = 0; round < rounds; round++) {
      for (const mode of round % 2 ? ["on", "off"] : ["off", "on"]) {
        const project = makeProject({ "n.Rmd": text, "in.txt": "1\n" });
        const elapsed = await time(async () => {
          const { code, stderr } = await project.selvage(["build", "n.Rmd"], {
            SELVAGE_WATCHER: mode,
          });
          assert.equal(code, 0, stderr);
        });
        times[mode].push(elapsed);
      }
    }
    const added = median(times.on.map((on, round) => (on / times.off[round] - 1) * 100));
    figures.push(
      { name: `${title}: without`, value: median(times.off), unit: "ms" },
      { name: `${title}: with`, value: median(times.on), unit: "ms" },
      { name: `${title}: added`, value: added, unit: "%", limit: 5 },
    );
  }
  return figures;
}
