import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { describe, it } from "node:test";
import { resolveEditions } from "../../../extension/project/editions";
import { JobFolder, JobSeries } from "../../../extension/slurm/jobFolder";
import { batchScript } from "../../../extension/slurm/script";
import { readJobSettings } from "../../../extension/slurm/settings";
import { awaitFiles, stampFiles } from "../../../extension/slurm/sharedDisk";
import { findStop } from "../../../extension/slurm/states";
import { describeError } from "../../../server/base/errors";
import { makeProject } from "../../support/project";

async function open(settings = "") {
  const project = makeProject({ "a.Rmd": "Text\n", "b.Rmd": "Text\n", "_slurm.yml": settings });
  const [notebook] = await resolveEditions([project.path("a.Rmd")]);
  return { project, notebook };
}

describe("_slurm.yml", () => {
  it("gives a notebook the project's settings under its own, as they are written", async () => {
    const { notebook } = await open(
      [
        "account: 010",
        "qos: no",
        "time: 1:30:00",
        "mem: 8G",
        "setup: module load R",
        "notebooks:",
        "  b.Rmd: &large { mem-per-cpu: 4G, options: [--exclusive], setup: [echo 'a b'] }",
        "  ./a.Rmd: *large",
      ].join("\r\n"),
    );
    const { options, setup } = readJobSettings(notebook);
    assert.deepEqual(
      [...options.values(), ...setup].map(({ text }) => text),
      [
        ...["--account=010", "--qos=no", "--time=1:30:00", "--mem-per-cpu=4G", "--exclusive"],
        ...["module load R", "echo 'a b'"],
      ],
    );
  });

  for (const [text, expected] of [
    ["mem: 1G\nmem: 2G", /^_slurm.yml:2: This is not valid YAML/],
    ["- mem", /^_slurm.yml:1: Write each setting as name: value/],
    ["mem: 1G\nmemory: 2G", /^_slurm.yml:2: There is no setting "memory"/],
    ["\ntime: 2 hours", /^_slurm.yml:2: time takes minutes/],
    ["\npartition:", /^_slurm.yml:2: partition takes one line/],
    ["mem: 1G\nmem-per-cpu: 1G", /^_slurm.yml:2: Slurm takes only one limit/],
    ["options:\n  - -p short", /^_slurm.yml:2: options takes long options/],
    ["options:\n  - --out=x", /^_slurm.yml:2: .* your --output/],
    ["setup:\n  - a\n  - echo note: b", /^_slurm.yml:3: setup takes lines/],
    ["notebooks:\n  gone.Rmd: {}", /^_slurm.yml:2: There is no notebook gone.Rmd/],
    ["notebooks:\n  b.Rmd:\n    cpus-per-task: 0", /^_slurm.yml:3: cpus-per-task takes/],
  ]) {
    it(`places the fault in ${JSON.stringify(text)}`, async () => {
      const { project, notebook } = await open(text);
      assert.throws(
        () => readJobSettings(notebook),
        (error) => expected.test(describeError(error, project.root)),
      );
    });
  }

  it("is not read by a local build, and Slurm's absence is explained", async () => {
    const { project } = await open("setup: touch ran\n");
    assert.equal((await project.selvage(["build", "a.Rmd"])).code, 0);
    const { code, stderr } = await project.selvage(["build", "--on", "slurm"], { PATH: "" });
    assert.equal(code, 1);
    assert.match(stderr, /^Slurm's sbatch is not on the PATH/);
    assert.ok(!project.exists("ran"));
  });
});

describe("a job's script", () => {
  function runScript(settings, files = {}) {
    const project = makeProject(files, "it's $HOME");
    project.write("log", "");
    const script = batchScript(new JobFolder(project.root), { setup: [], ...settings });
    project.write("script", script);
    const { stdout, stderr } = spawnSync("bash", ["script"], { cwd: project.root });
    return { project, printed: `${stdout}${stderr}` };
  }

  it("lets a sourced file fail within itself, and says where Node is missing", () => {
    const setup = [{ text: "set -u; source ./profile # a comment" }, { text: 'echo "$greeting"' }];
    const profile = "false\ngreeting=hello\n";
    const { project, printed } = runScript({ setup, node: "/no such/node" }, { profile });
    assert.match(printed, /^hello\nThis node has no Node.js 20 or later as: \/no such\/node/);
    assert.deepEqual([project.exists("setup"), project.read("exit")], [false, "1\n"]);
  });

  it("stops at a set-up line that bash cannot read", () => {
    const { project } = runScript({
      setup: ["true", "echo 'open", "touch ran"].map((text) => ({ text })),
    });
    assert.deepEqual([project.read("setup"), project.exists("ran")], ["1\n", false]);
  });
});

describe("a job's files", () => {
  it("go to one of two commands, and are believed only with the user's signature", async () => {
    const { notebook } = await open();
    const series = new JobSeries(notebook, { target: "html", mode: "build" });
    const claims = await Promise.all(["a", "b"].map((name) => series.claim(undefined, { name })));
    assert.equal(claims.filter(Boolean).length, 1);
    const folder = series.latest();
    assert.equal(folder.readOrder().name, claims[0] ? "a" : "b");
    const order = folder.fileOf("order");
    fs.writeFileSync(order, fs.readFileSync(order, "utf8").replace(/^\w+/, "0".repeat(64)));
    assert.equal(folder.readOrder(), undefined);
  });

  it("are awaited where the disk lags", async () => {
    const project = makeProject({ "old.txt": "" });
    const [old, late] = [project.path("old.txt"), project.path("late.txt")];
    const stamps = { [old]: stampFiles([old])[old] + 1, [late]: 0 };
    assert.deepEqual(await awaitFiles(stamps, 0), [old, late]);
    setTimeout(() => ["old.txt", "late.txt"].forEach((name) => project.write(name, "new")), 50);
    assert.deepEqual(await awaitFiles(stamps, 60_000), []);
  });

  it("tell what stopped a job that Slurm has forgotten", () => {
    const cancelled = "slurmstepd: error: *** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05";
    const logs = {
      timeout: `${cancelled} DUE TO TIME LIMIT ***`,
      preempted: `${cancelled} DUE TO PREEMPTION ***`,
      "node-failure": `${cancelled} DUE TO NODE FAILURE, SEE SLURMCTLD LOG FOR DETAILS ***`,
      cancelled: `${cancelled} ***`,
      "out-of-memory": "slurmstepd: error: Detected 1 oom_kill event in StepId=7.batch.",
    };
    for (const [stop, log] of Object.entries(logs)) assert.equal(findStop(undefined, log), stop);
    assert.equal(findStop("OUT_OF_MEMORY", ""), "out-of-memory");
    assert.equal(findStop("FAILED", "a.Rmd:3: the time limit was reached"), undefined);
  });
});
