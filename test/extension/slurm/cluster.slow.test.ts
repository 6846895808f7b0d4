import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { after, before, describe, it } from "node:test";
import { findProgram } from "../../../extension/kernels/program";
import { until } from "../../support/processes";
import { chunk, cliPath, makeProject } from "../../support/project";
import { openSession } from "../../support/session";
import { makeSite, subjects } from "../../support/site";
import { gated, slurmEnv, startSlurm } from "../../support/slurm";

const commands = [];

/** Starts a command on Slurm, in a process group of its own as a terminal would. */
function start(project, args, env = {}) {
  const child = spawn(process.execPath, [cliPath, ...args, "--on", "slurm", "--json"], {
    cwd: project.root,
    env: { ...process.env, ...slurmEnv, ...env },
    detached: true,
  });
  commands.push(child);
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].on("data", (text) => (printed[name] += text));
  const ended = once(child, "close").then(([code]) => {
    const json = JSON.parse(printed.stdout || "{}");
    const byName = (json.notebooks ?? []).map((each) => [each.variant ?? each.file, each]);
    return { code, json, stderr: printed.stderr, built: Object.fromEntries(byName) };
  });
  const says = (pattern) =>
    until(() => {
      assert.ok(child.exitCode === null || pattern.test(printed.stderr), printed.stderr);
      return pattern.exec(printed.stderr);
    }, String(pattern));
  return {
    ended,
    says,
    idOf: async (name) => (await says(RegExp(`${name}\\] Job (\\d+)`)))[1],
    send(signal) {
      process.kill(-child.pid, signal);
      return ended;
    },
  };
}

const linesOf = (project, name) =>
  project.exists(name) ? project.read(name).trim().split("\n").sort() : [];

const started = (project, count) => until(() => linesOf(project, "started.txt").length >= count);

/** Gives a PATH on which `script` stands before one of Slurm's programs, which is then `$real`. */
function wrap(name, script) {
  const folder = makeProject({ [name]: `#!/bin/sh\nreal=${findProgram(name)}\n${script}\n` });
  fs.chmodSync(folder.path(name), 0o755);
  return { PATH: `${folder.root}:${process.env.PATH}` };
}

describe("on a real Slurm cluster", { concurrency: true, timeout: 240_000 }, () => {
  let slurm;
  before(async () => {
    slurm = await startSlurm({ nodes: { one: 32, two: 1, three: 1 }, spare: ["two", "three"] });
  });
  after(() => {
    for (const child of commands) child.kill("SIGKILL");
    return slurm?.stop();
  });
  const stateOf = (id) => slurm.run("squeue", "-h", "-t", "all", "-j", id, "-o", "%T");

  it("reports each way that a job is stopped, and stops only its dependants", async () => {
    const project = makeProject({
      "late.Rmd":
        chunk("node quick", "console.log(6 * 7)") +
        gated("late") +
        chunk("r", 'saveRDS(1, "late.rds")'),
      "reader.Rmd": chunk("r", 'readRDS("late.rds")'),
      "big.Rmd": chunk("node", "globalThis.big = Buffer.alloc(3e8, 1); 0") + gated("big"),
      "down.Rmd": gated("down"),
      "pushed.Rmd": gated("pushed"),
      "dropped.Rmd": gated("dropped"),
      "other.Rmd": chunk("node", 'require("fs").writeFileSync("other.txt", "")'),
      "unready.Rmd": "Text\n",
      "refused.Rmd": "Text\n",
      "_slurm.yml": [
        "time: 10",
        "notebooks:",
        "  big.Rmd: { mem: 280M, options: --acctg-freq=task=1 }",
        "  down.Rmd: { partition: spare, options: --nodelist=two }",
        "  pushed.Rmd: { partition: spare, options: --nodelist=three }",
        "  refused.Rmd: { partition: nowhere }",
        "  unready.Rmd:",
        "    setup:",
        "      - '[ -f absent ] && echo never'",
        "      - |",
        "        no-such-module load R",
        "        true",
      ].join("\n"),
    });
    const build = start(project, ["build"]);
    const idWhenWaiting = async (name) => {
      await until(() => linesOf(project, "started.txt").includes(name));
      return build.idOf(`${name}.Rmd`);
    };
    // Slurm looks at time limits every 30 s.
    slurm.run("scontrol", "update", `JobId=${await idWhenWaiting("late")}`, "EndTime=now+1");
    slurm.run("scancel", await idWhenWaiting("dropped"));
    await idWhenWaiting("pushed");
    slurm.run("sbatch", "-p", "urgent", "-w", "three", "-o", "/dev/null", "--wrap", "true");
    await idWhenWaiting("down");
    slurm.run("scontrol", "update", "NodeName=two", "State=DOWN", "Reason=test");
    const { code, built, stderr } = await build.ended;
    project.write("go", "");

    assert.equal(code, 1);
    const states = Object.values(built).map(({ file, status, job }) => [
      file,
      job?.state ?? status,
    ]);
    assert.deepEqual(
      Object.fromEntries(states),
      {
        "big.Rmd": "out-of-memory",
        "down.Rmd": "node-failure",
        "dropped.Rmd": "cancelled",
        "late.Rmd": "timeout",
        "other.Rmd": "completed",
        "pushed.Rmd": "preempted",
        "reader.Rmd": "skipped",
        "refused.Rmd": "failed",
        "unready.Rmd": "failed",
      },
      stderr,
    );
    assert.match(built["late.Rmd"].error, /^late.Rmd:4: Job \d+ ran out of time .* wait-late\./);
    assert.match(built["refused.Rmd"].error, /^_slurm.yml:6: .*invalid partition/);
    assert.match(built["unready.Rmd"].error, /^_slurm.yml:10: [^]*no-such-module: command not/);
    assert.match(project.read(built["late.Rmd"].job.log), /Running quick[^]*TIME LIMIT/);
    assert.equal(stderr.match(/late.Rmd\] Job \d+ was submitted/g).length, 1);
    const again = await project.selvage(["build", "late.Rmd", "--json"]);
    assert.equal(JSON.parse(again.stdout).notebooks[0].chunks[0].status, "cached");
  });

  it("runs variants side by side after what they share, for the login node's editor", async (context) => {
    const wait = (name) => `while (!file.exists("${name}")) Sys.sleep(0.05)`;
    const project = makeProject(
      {
        "n.Rmd":
          "---\nparams:\n  k: 0\n---\n" +
          chunk("r shared", "Sys.sleep(1); base <- 10") +
          chunk("r own", "base + params$k; plot(params$k)") +
          chunk("r cpus", 'c(params$k, Sys.getenv("SLURM_CPUS_PER_TASK"))') +
          chunk("r cores", "c(params$k, parallel::detectCores())") +
          chunk("r libraries", 'c(params$k, Sys.getenv("LD_LIBRARY_PATH"))') +
          // Each goes on only once the other has got this far.
          chunk("r meet", "file.create(paste0(params$k, '.here'))", wait("0.here"), wait("1.here")),
        "_variants.yml": "n.Rmd:\n  variants:\n    één: { k: 1 }\n",
        "_slurm.yml": [
          "cpus-per-task: 2",
          "setup:",
          "  - export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK CUDA_VISIBLE_DEVICES=0",
          `  - export LD_LIBRARY_PATH="/opt/it's/lib" PATH="/opt/tool/bin:$PATH"; cd /`,
        ].join("\n"),
      },
      `it's "100%j" $HOME`,
    );
    const { code, built, stderr } = await start(project, ["build"]).ended;
    assert.equal(code, 0, stderr);
    assert.equal(stderr.match(/was submitted/g).length, 2, stderr);
    const statuses = (name) => built[name].chunks.slice(0, 2).map(({ status }) => status);
    assert.deepEqual(statuses("n.Rmd"), ["ran", "ran"]);
    assert.deepEqual(statuses("één"), ["cached", "ran"]);
    assert.match(project.read(built["één"].output), /\[1\] 11[^]*opt\/it/);
    assert.match(project.read(built["één"].job.log), /Running own/);

    const { session, states } = await openSession(context, project);
    await session.update();
    const { shared, own, cpus, cores, libraries } = states();
    assert.deepEqual([shared, own], ["fresh", "fresh"]);
    assert.deepEqual([cpus, cores, libraries], ["stale", "stale", "stale"]);
  });

  it("picks up jobs after a hang-up, but not one whose notebook changed", async () => {
    const project = makeProject({
      "going.Rmd": gated("going"),
      "done.Rmd": gated("done", "go-first"),
      "edited.Rmd": gated("edited"),
    });
    const first = start(project, ["build"]);
    await started(project, 3);
    const [going, done, edited] = await Promise.all(
      ["going.Rmd", "done.Rmd", "edited.Rmd"].map(first.idOf),
    );
    await first.send("SIGHUP");
    project.write("go-first", "");
    project.write("edited.Rmd", gated("anew"));
    await until(() => stateOf(done) === "COMPLETED");

    // This squeue fails at first, and then has forgotten the job that is done.
    const calls = project.path("calls");
    const env = wrap(
      "squeue",
      `echo >>'${calls}'; [ $(wc -l <'${calls}') -gt 1 ] || { echo busy >&2; exit 1; }
      $real "$@" | sed '/^done/d'`,
    );
    const both = [start(project, ["build"], env), start(project, ["build"], env)];
    await started(project, 4);
    await Promise.all(both.map((each) => each.idOf("going.Rmd")));
    project.write("go", "");
    const results = await Promise.all(both.map(({ ended }) => ended));
    for (const { code, built, stderr } of results) {
      assert.equal(code, 0, stderr);
      assert.deepEqual([built["going.Rmd"].job.id, built["done.Rmd"].job.id], [going, done]);
    }
    assert.match(results.map(({ stderr }) => stderr).join(), /squeue failed.*busy/);
    assert.equal(stateOf(edited), "CANCELLED");
    assert.deepEqual(linesOf(project, "started.txt"), ["anew", "done", "edited", "going"]);
  });

  it("runs a finished job again if its data changed while nobody waited", async () => {
    const project = makeProject({
      "n.Rmd": chunk("r", 'readLines("data.txt")') + gated("n"),
      "data.txt": "before\n",
    });
    const first = start(project, ["build"]);
    await started(project, 1);
    await first.send("SIGKILL");
    project.write("data.txt", "after\n");
    project.write("go", "");
    const { stderr } = await start(project, ["build"]).ended;
    assert.match(stderr, /is picked up[^]*data.txt has changed[^]*was submitted/);
    assert.match(project.read("docs/n.html"), /\[1\] (&quot;|")after/);
  });

  it("keeps to --jobs, and cancels its jobs at Ctrl+C", async () => {
    const project = makeProject({
      "a.Rmd": gated("a"),
      "b.Rmd": "Text\n",
      "c.Rmd": "Text\n",
      "_slurm.yml": "notebooks:\n  b.Rmd: { options: --hold }\n",
    });
    // A user's own defaults must not spare a job.
    const build = start(project, ["build", "--jobs", "2"], { SCANCEL_STATE: "SUSPENDED" });
    const ids = [await build.idOf("a.Rmd"), await build.idOf("b.Rmd")];
    await build.says(/is queued \(JobHeldUser\)/);
    const { code, built } = await build.send("SIGINT");
    assert.equal(code, 1);
    assert.equal(built["c.Rmd"].job, undefined);
    await until(() => ids.every((id) => stateOf(id) === "CANCELLED"));
  });

  it("publishes exactly the job's run, even after the command was killed", async () => {
    const project = makeSite({
      "analysis/a.Rmd":
        chunk("node cacheable", "console.log(6 * 7)") +
        chunk("node place", 'console.log("in job " + process.env.SLURM_JOB_ID)') +
        gated("a"),
      go: "",
    });
    assert.equal((await project.selvage(["build"])).code, 0);
    fs.rmSync(project.path("go"));
    const first = start(project, ["publish"]);
    await started(project, 2);
    const id = await first.idOf("a.Rmd");
    await first.send("SIGKILL");
    project.write("go", "");
    const { code, stderr } = await start(project, ["publish", "-m", "Results"]).ended;
    assert.equal(code, 0, stderr);
    assert.match(stderr, /Running cacheable/);
    assert.match(project.git("show", "HEAD:docs/a.html"), RegExp(`in job ${id}\\b`));
    assert.equal(subjects(project)[1], "Results");
    assert.deepEqual(linesOf(project, "started.txt"), ["a", "a"]);
    assert.doesNotMatch(project.git("status", "--short"), /selvage|slurm/);
  });

  it("publishes nothing if a source changes while its job waits", async () => {
    const project = makeSite({ "analysis/a.Rmd": gated("a"), "_slurm.yml": "options: --hold\n" });
    const publishing = start(project, ["publish"]);
    const id = await publishing.idOf("a.Rmd");
    project.write("analysis/a.Rmd", gated("edited"));
    slurm.run("scontrol", "release", id);
    const { json } = await publishing.ended;
    assert.match(json.error, /analysis\/a.Rmd changed while it was being published/);
    assert.deepEqual([subjects(project), linesOf(project, "started.txt")], [["Start"], []]);
  });
});
