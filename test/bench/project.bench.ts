// A 200-notebook project, and a long history.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chunk, cliPath } from "../support/project";
import { median, rounds, runCommand, type Figure } from "./measure";
import { makeStudy, modelNotebook } from "./workloads";

async function typical(project, args: string[], check: (printed: string) => void) {
  const samples = [];
  for (let round = 0; round < rounds; round++)
    samples.push(await runCommand(project, [process.execPath, cliPath, ...args]));
  for (const { stdout } of samples) check(stdout);
  return {
    value: median(samples.map(({ elapsed }) => elapsed)),
    unit: "ms",
    memory: Math.max(...samples.map(({ memory }) => memory)),
  };
}

/** The notebooks are alike but for their prose, so R runs once and the cache serves the rest. */
async function manyNotebooks(count: number): Promise<Figure[]> {
  const text = (edition) =>
    modelNotebook(9, { edition }) + chunk("r data", 'nrow(read.csv("data/d.csv"))');
  const notebooks = Array.from({ length: count - 1 }, (_, index) => [
    `analysis/n${index}.Rmd`,
    text(index),
  ]);
  const project = makeStudy({ ...Object.fromEntries(notebooks), "data/d.csv": "x\n1\n" });
  const publishing = await runCommand(project, [process.execPath, cliPath, "publish", "--cache"]);
  const all = (pattern) => (printed) => assert.equal(printed.match(pattern).length, count);
  return [
    {
      name: `Publish ${count} notebooks from the cache, once`,
      value: publishing.elapsed,
      unit: "ms",
      memory: publishing.memory,
    },
    {
      name: `status, ${count} notebooks`,
      ...(await typical(project, ["status"], all(/^published/gm))),
      limit: 1000,
    },
    {
      name: `build with nothing to do, ${count} notebooks`,
      ...(await typical(project, ["build", "--json"], all(/"current"/g))),
    },
  ];
}

/** Every hundredth commit changes the notebook, and the next one its script. */
async function longHistory(): Promise<Figure> {
  const notebook = chunk("r", 'source("code/f.R")');
  const project = makeStudy({ "analysis/n.Rmd": notebook, "code/f.R": "0\n" });
  const commits = Array.from({ length: 10_000 }, (_, index) => {
    const [name, text] = [
      ["analysis/n.Rmd", `${notebook}${index}\n`],
      ["code/f.R", `${index}\n`],
    ][index % 100] ?? [`notes/${index % 200}.txt`, `${index}\n`];
    const parent = index === 0 ? "from refs/heads/main^0\n" : "";
    const stamp = Math.floor(Date.now() / 1000) + index + 1;
    return `commit refs/heads/main\ncommitter Test <test@example.org> ${stamp} +0000\ndata 1\nc\n${parent}M 644 inline ${name}\ndata ${text.length}\n${text}\n`;
  });
  execFileSync("git", ["fast-import", "--quiet"], { cwd: project.root, input: commits.join("") });
  project.git("reset", "--quiet", "--hard");
  const check = (printed) => assert.equal(JSON.parse(printed).versions.length, 202);
  return {
    name: "history, 10,000 commits",
    ...(await typical(project, ["history", "analysis/n.Rmd", "--json"], check)),
    limit: 1000,
  };
}

export async function run(): Promise<Figure[]> {
  return [...(await manyNotebooks(20)), ...(await manyNotebooks(200)), await longHistory()];
}
