// What a Slurm job adds to a notebook, and 100 variants, on a private cluster of two one-core nodes.
import assert from "node:assert/strict";
import fs from "node:fs";
import { findProgram } from "../../extension/kernels/program";
import { chunk, makeProject } from "../support/project";
import { slurmEnv, startSlurm } from "../support/slurm";
import { alternate, runCommand, selvage, time, type Figure } from "./measure";

const VARIANTS = 100;

async function overhead(): Promise<Figure[]> {
  const project = makeProject();
  const build = (round: number, where: string) => {
    project.write("n.Rmd", chunk("r", `c("${where}", ${round})`));
    return runCommand(project, selvage("build", "n.Rmd", "--on", where), slurmEnv);
  };
  const [job, local] = await alternate(async (round) => [
    await build(round, "slurm"),
    await build(round, "local"),
  ]);
  return [
    { name: "One chunk, on this machine", value: local.elapsed, unit: "ms" },
    { name: "One chunk, as a job", value: job.elapsed, unit: "ms" },
    { name: "Overhead of a job", value: job.elapsed - local.elapsed, unit: "ms" },
  ];
}

/** All share a chunk of 5 s, and each has one of 1 s. */
async function variants(where: string): Promise<Figure[]> {
  const sets = Array.from({ length: VARIANTS - 1 }, (_, k) => `    v${k + 1}: { k: ${k + 1} }\n`);
  const project = makeProject({
    "n.Rmd":
      "---\nparams:\n  k: 0\n---\n" +
      chunk("r shared", "Sys.sleep(5); x <- rnorm(1e5)") +
      chunk("r own", "Sys.sleep(1); mean(x) + params$k"),
    "_variants.yml": `n.Rmd:\n  variants:\n${sets.join("")}`,
    "bin/squeue": `#!/bin/sh\necho >>"$0.calls"\nexec ${findProgram("squeue")} "$@"\n`,
  });
  fs.chmodSync(project.path("bin/squeue"), 0o755);
  const env = { ...slurmEnv, PATH: `${project.path("bin")}:${process.env.PATH}` };
  const build = () => runCommand(project, selvage("build", "--on", where, "--json"), env);
  const { elapsed, memory, stdout } = await build();
  const { notebooks } = JSON.parse(stdout);
  assert.equal(notebooks.filter(({ status }) => status === "built").length, VARIANTS);
  const name = `${VARIANTS} variants, --on ${where}`;
  const whole: Figure = { name, value: elapsed, unit: "ms", memory };
  if (where === "local") return [whole];
  const shared = notebooks.filter(({ chunks }) => chunks[0].status === "ran").length;
  const pause = elapsed / project.read("bin/squeue.calls").length;
  return [
    whole,
    { name: "  Runs of the shared chunk", value: shared, unit: "×", limit: 1 },
    { name: "  Mean time between calls of squeue", value: pause, unit: "ms", least: 2000 },
    { name: "  Again, with nothing to do", value: await time(build), unit: "ms" },
  ];
}

export async function run(): Promise<Figure[]> {
  const slurm = await startSlurm();
  try {
    return [...(await overhead()), ...(await variants("slurm")), ...(await variants("local"))];
  } finally {
    await slurm.stop();
  }
}
