import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { chunk, cliPath, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const notebook =
  chunk(
    "r make",
    "x <- rep(1.5, 1e5)",
    'writeLines("hi", "run.sh")',
    'Sys.chmod("run.sh", "755")',
  ) + chunk("r use", "sum(x)");
const command = ["build", "--to", "md", "--json"];

async function build(project, { name = "n", env = {}, sum = "150000" } = {}) {
  const { code, stdout, stderr } = await project.selvage([...command, `${name}.Rmd`], env);
  assert.equal(code, 0, stderr);
  assert.match(project.read(`${name}.md`), new RegExp(`## \\[1\\] ${sum}\n`));
  const { chunks } = JSON.parse(stdout).notebooks[0];
  return chunks.filter(({ status }) => status === "ran").map(({ label }) => label);
}

function filesIn(project, folder) {
  return fs
    .readdirSync(project.path(folder), { recursive: true })
    .map((name) => path.join(project.path(folder), name))
    .filter((file) => fs.statSync(file).isFile());
}

/** A folder with an `R` that runs a line of shell, then the real R. */
function wrapR(line) {
  const real = execFileSync("which", ["R"], { encoding: "utf8" }).trim();
  const tools = makeProject({ R: `#!/bin/sh\n${line}\nexec "${real}" "$@"\n` });
  fs.chmodSync(tools.path("R"), 0o755);
  return tools;
}

/** Node runs this before the command line. */
function preload(name) {
  return { NODE_OPTIONS: `--require ${JSON.stringify(path.join(__dirname, "storeFaults", name))}` };
}

describe("the store", { concurrency: 3 }, () => {
  test("serves hits without R, across branches, renames and moves", async () => {
    const tools = wrapR('echo started >> "$(dirname "$0")/log"');
    const env = { SELVAGE_R: tools.path("R") };
    const project = makeProject({ "n.Rmd": notebook + chunk("r draw", "plot(1)") });
    project.initGit();
    assert.deepEqual(await build(project, { env }), ["make", "use", "draw"]);
    assert.doesNotMatch(project.git("status", "--porcelain"), /selvage/);
    project.git("add", "n.Rmd");
    project.git("commit", "-qm", "First");
    project.git("switch", "-qc", "other");
    project.write("n.Rmd", project.read("n.Rmd").replace("sum(x)", "max(x)"));
    project.git("commit", "-qam", "Second");
    assert.deepEqual(await build(project, { env, sum: "1.5" }), ["use"]);
    project.git("switch", "-q", "main");

    const starts = tools.read("log");
    const figure = filesIn(project, ".").find((file) => file.endsWith(".png"));
    const picture = fs.readFileSync(figure);
    fs.rmSync(figure);
    fs.rmSync(project.path("run.sh"));
    assert.deepEqual(await build(project, { env }), []);
    assert.deepEqual(fs.readFileSync(figure), picture);
    const restored = fs.statSync(project.path("run.sh"));
    assert.equal(restored.mode & 0o777, 0o755);

    const moved = makeProject();
    fs.renameSync(project.root, moved.root);
    assert.deepEqual(await build(moved, { env }), []);
    assert.equal(tools.read("log"), starts);
    assert.equal(fs.statSync(moved.path("run.sh")).mtimeMs, restored.mtimeMs);
    fs.renameSync(moved.path("n.Rmd"), moved.path("m.Rmd"));
    // A figure's path may hold the notebook's name.
    const ran = await build(moved, { env, name: "m" });
    assert.deepEqual(
      ran.filter((label) => label !== "draw"),
      [],
    );
  });

  test("is shared by two builds and a session, but not with another user's clone", async (t) => {
    const project = makeProject({ "n.Rmd": notebook });
    const live = await openSession(t, project);
    await Promise.all([build(project), build(project), live.run("use")]);
    assert.equal(live.printed("use"), "[1] 150000");
    // All three write run.sh. One that sees another's write distrusts its own, so "make" may rerun.
    assert.ok(!(await build(project)).includes("use"));
    assert.equal(project.read("run.sh"), "hi\n");
    assert.deepEqual(await build(project), []);
    project.initGit();
    project.git("add", "-f", "n.Rmd", ".selvage");
    project.git("commit", "-qm", "With the cache");
    const clone = makeProject();
    clone.git("clone", "-q", project.root, ".");
    const env = { SELVAGE_CACHE_KEY: "another user" };
    assert.deepEqual(await build(clone, { env }), ["make", "use"]);
  });

  test("is right after kills while storing a value and a record", async () => {
    const project = makeProject({ "n.Rmd": notebook });
    for (const point of ["before blobs 1", "before steps 2", "after steps 2"]) {
      const env = { ...process.env, ...preload("kill.cjs"), KILL_AT: point };
      const options = { cwd: project.root, env, stdio: "ignore" };
      const child = spawn(process.execPath, [cliPath, ...command, "n.Rmd"], options);
      assert.equal((await once(child, "exit"))[1], "SIGKILL", point);
    }
    await build(project);
    assert.deepEqual(await build(project), []);
  });

  test("is right after a kill in the middle of a chunk", async () => {
    const stall = 'if (file.exists("stall")) { writeLines("", "reached"); Sys.sleep(2) }; sum(x)';
    const project = makeProject({ "n.Rmd": notebook.replace("sum(x)", stall), stall: "" });
    const options = { cwd: project.root, stdio: "ignore" };
    const child = spawn(process.execPath, [cliPath, ...command, "n.Rmd"], options);
    // A record is written while R is at the next chunk. The first is that of R's start.
    const records = () => filesIn(project, ".selvage/v1/steps").length;
    while (!(project.exists("reached") && records() === 2) && child.exitCode === null)
      await setTimeout(20);
    assert.ok(child.kill("SIGKILL"));
    fs.rmSync(project.path("stall"));
    assert.deepEqual(await build(project), ["use"]);
  });

  test("heals after every file in it is cut short", async () => {
    const project = makeProject({ "n.Rmd": notebook });
    await build(project);
    for (const file of filesIn(project, ".selvage")) fs.truncateSync(file, 1);
    assert.deepEqual(await build(project), ["make", "use"]);
    assert.deepEqual(await build(project), []);
    assert.equal(project.read(".selvage/.gitignore"), "*\n");
  });

  for (const [damage, apply] of Object.entries({
    deleted: (file) => fs.rmSync(file),
    garbled: (file) => fs.writeFileSync(file, fs.readFileSync(file).fill(0, 4000, 8000)),
  })) {
    test(`makes a value again that is ${damage} after its hit, before it is loaded`, async (t) => {
      const project = makeProject({ "n.Rmd": notebook });
      await build(project);
      project.write("n.Rmd", notebook.replace("sum(x)", "sum(x) + 1"));
      const blobs = filesIn(project, ".selvage/v1/blobs");
      const pending = blobs.filter((file) => fs.statSync(file).size > 8e5);
      assert.equal(pending.length, 1);
      const live = await openSession(t, project);
      live.session.onChange(() => {
        if (live.view("use").state === "running") pending.splice(0).forEach(apply);
      });
      await live.run("use");
      assert.equal(pending.length, 0);
      assert.equal(live.printed("use"), "[1] 150001");
    });
  }

  test("builds where large writes fail, as on a full disk", async () => {
    const project = makeProject({ "n.Rmd": notebook });
    const env = { SELVAGE_R: wrapR('trap "" XFSZ; ulimit -f 400').path("R") };
    await build(project, { env });
    assert.deepEqual(filesIn(project, ".selvage/v1/drafts"), []);
    assert.ok((await build(project, { env })).includes("make"));
  });

  test("builds where its folder cannot be made", async () => {
    const project = makeProject({ "n.Rmd": notebook, ".selvage": "in the way" });
    assert.deepEqual(await build(project), ["make", "use"]);
    assert.equal(project.read(".selvage"), "in the way");
  });
});
