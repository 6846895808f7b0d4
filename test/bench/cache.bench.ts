import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { chunk, cliPath, makeProject } from "../support/project";
import { openSession } from "../support/session";
import { median, time, type Figure } from "./measure";

const rounds = Number(process.env.SELVAGE_BENCH_ROUNDS ?? 3);
const build = [process.execPath, cliPath, "build", "n.Rmd", "--to", "md"];
const knit = ["Rscript", path.join(__dirname, "../support/knit.R"), "n.Rmd", "oracle.md"];

const work = {
  loops: "a <- 2; s <- 0; for (i in 1:6e7) s <- s + a * i",
  calls: "f <- function(v) v * a; s <- 0; for (i in 1:6e6) s <- s + f(i)",
  lookups: 'e <- new.env(); e$k <- 1; for (i in 1:1e6) if (exists("k", e)) s <- s + get("k", e)',
  fits: "for (i in 1:2000) fit <- glm(am ~ wt, binomial, mtcars)",
};

/** The CPU time of a command and of the children that it waited for, in milliseconds. */
async function cpuOf(project, command: string[]): Promise<number> {
  const script = 'TIMEFORMAT="%U %S"; time "$@"';
  const { code, stderr } = await project.run("bash", ["-c", script, "bash", ...command]);
  assert.equal(code, 0, stderr);
  const [user, system] = stderr.trim().split("\n").at(-1).replaceAll(",", ".").split(" ");
  return (Number(user) + Number(system)) * 1000;
}

async function compare(title: string, text: string, limit?: number): Promise<Figure[]> {
  const samples = { knitr: [], untracked: [], tracked: [], cached: [] };
  for (let round = 0; round < rounds; round++) {
    const project = makeProject({ "n.Rmd": text });
    samples.knitr.push(await cpuOf(project, knit));
    samples.untracked.push(await cpuOf(project, [...build, "--no-cache"]));
    samples.tracked.push(await cpuOf(project, build));
    samples.cached.push(await cpuOf(project, build));
  }
  const over = (base: number[]): number => (median(samples.tracked) / median(base) - 1) * 100;
  return [
    ...Object.entries(samples).map(([name, values]): Figure => ({
      name: `${title}: ${name}, CPU`,
      value: median(values),
      unit: "ms",
    })),
    { name: `${title}: over --no-cache`, value: over(samples.untracked), unit: "%", limit },
    { name: `${title}: over knitr`, value: over(samples.knitr), unit: "%" },
  ];
}

/** Bytes that a process has read and written, and its peak memory, in megabytes. */
function usageOf(pid: number | string): { moved: number; peak: number } {
  const text = ["io", "status"].map((name) => fs.readFileSync(`/proc/${pid}/${name}`)).join("");
  const field = (name: string): number => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(text)[1]);
  return { moved: (field("rchar") + field("wchar")) / 1e6, peak: field("VmHWM") / 1e3 };
}

async function largeObject(): Promise<Figure[]> {
  const text = chunk("r big", "big <- runif(62.5e6)") + chunk("r small", "Sys.getpid() + 0");
  const project = makeProject({ "n.Rmd": text });
  const cleanups = [];
  const live = await openSession({ after: (cleanup) => cleanups.push(cleanup) }, project);
  const figures: Figure[] = [];
  const add = (name: string, value: number, unit: Figure["unit"], limit?: number): number =>
    figures.push({ name: `500 MB: ${name}`, value, unit, limit });
  try {
    await live.run("small");
    await live.run("big");
    await live.force("small");
    const pid = live.printed("small").slice(4);
    const moved = (): number => usageOf(pid).moved + usageOf("self").moved;
    const before = moved();
    await live.edit("Sys.getpid() + 0", "1 + 1");
    add("session, other chunk", await time(() => live.run("small")), "ms");
    assert.equal(live.printed("small"), "[1] 2");
    add("session, read and written", moved() - before, "MB", 50);
    add("session, R's peak memory", usageOf(pid).peak, "MB", 750);
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
  const probe = 'writeLines(grep("VmHWM", readLines("/proc/self/status"), value = TRUE))';
  project.write("n.Rmd", text.replace("Sys.getpid() + 0", probe));
  const before = usageOf("self").moved;
  add("build, other chunk, CPU", await cpuOf(project, build), "ms");
  // Linux adds a child's traffic to its parent's when the child ends.
  add("build, read and written", usageOf("self").moved - before, "MB", 100);
  add(
    "build, R's peak memory",
    Number(/VmHWM:\s*(\d+)/.exec(project.read("n.md"))[1]) / 1e3,
    "MB",
    250,
  );
  return figures;
}

const parts = {
  fixed: () => compare("One small chunk", chunk("r one", "1 + 1")),
  heavy() {
    const chunks = Object.entries(work).map(([label, code]) => chunk(`r ${label}`, code));
    return compare("Heavy", chunks.join(""), 10);
  },
  large: async () => (process.platform === "linux" ? largeObject() : []),
};

export async function run(): Promise<Figure[]> {
  const figures = [];
  for (const measure of Object.values(parts)) figures.push(...(await measure()));
  return figures;
}
