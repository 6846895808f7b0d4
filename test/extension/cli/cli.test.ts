import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { describe, test } from "node:test";
import { isRunning, until } from "../../support/processes";
import { chunk, cliPath, makeProject } from "../../support/project";

const toMarkdown = (name = "n.Rmd") => ["build", name, "--to", "md", "--out", "n.md"];

describe("the command line", { concurrency: 2 }, () => {
  test("wrong usage exits 2", async () => {
    const project = makeProject({ "n.Rmd": chunk("node", "1"), "m.Rmd": "", "notes.txt": "" });
    for (const args of [
      [],
      ["frobnicate"],
      ["build", "missing.Rmd"],
      ["build", "notes.txt"],
      ["build", "n.Rmd", "--to", "rtf"],
      ["build", "n.Rmd", "m.Rmd", "--out", "x.html"],
      ["build", "n.Rmd", "--param", "undeclared=1"],
    ]) {
      const { code, stdout, stderr } = await project.selvage(args);
      assert.deepEqual([code, stdout, stderr !== ""], [2, "", true], args.join(" "));
    }
  });

  test("chunks lists chunks and problems, and runs nothing", async () => {
    const project = makeProject({
      "N.RMD": chunk("r a", "file.create('ran')") + chunk("bash a", "ls"),
    });
    const { code, stdout } = await project.selvage(["chunks", "N.RMD", "--json"]);
    const { chunks, problems } = JSON.parse(stdout);
    assert.deepEqual(chunks, [
      { label: "a", engine: "r", startLine: 1, endLine: 3 },
      { label: "a", engine: "bash", startLine: 4, endLine: 6 },
    ]);
    assert.ok(problems.some(({ line, code }) => line === 4 && code === "duplicate-label"));
    assert.equal(code, 1);
    assert.ok(!project.exists("ran"));
  });

  test("--json reports each chunk of a failed build, and no file appears", async () => {
    const text =
      chunk("r a", "system('echo noise')", "plot(1)") +
      chunk("r b", "stop('boom')") +
      chunk("r c", "1");
    const project = makeProject({ "n.Rmd": text });
    const { code, stdout } = await project.selvage([...toMarkdown(), "--json"]);
    const statuses = JSON.parse(stdout).notebooks[0].chunks.map(({ status }) => status);
    assert.deepEqual([code, statuses], [1, ["ran", "failed", "skipped"]]);
    assert.ok(!project.exists("n.md") && !project.exists("figure"));
  });

  test("--param values arrive as data", async () => {
    const text = "---\nparams:\n  n: 1\n  name: a\n---\n" + chunk("r", "str(params)");
    const project = makeProject({ "n.Rmd": text });
    await project.selvage([...toMarkdown(), "--param", "n=4", "--param", 'name=a"); stop("x']);
    assert.match(project.read("n.md"), /n +: int 4\n.*name: chr "a\\"\); stop\(\\"x"/);
  });

  test("a project's seed, knit directory, .Rprofile and .Renviron hold", async () => {
    const project = makeProject({
      "l'été 1/_workflowr.yml": 'seed: 20200712\nknit_root_dir: "."\n',
      "l'été 1/.Rprofile": "options(site = 'profile')\n",
      "l'été 1/.Renviron": "SITE=north\n",
      "l'été 1/analysis/n.Rmd": chunk(
        "r",
        "cat(rnorm(1), basename(getwd()), getOption('site'), Sys.getenv('SITE'), 'Жук', nchar('Жук'))",
      ),
    });
    const { stderr } = await project.selvage(toMarkdown("l'été 1/analysis/n.Rmd"), { LC_ALL: "C" });
    assert.match(project.read("n.md"), /## 1.755543 l'été 1 profile north Жук 3/, stderr);
  });

  test("reading standard input does not hang", async () => {
    const project = makeProject({
      "n.Rmd": chunk("r", "length(readLines('stdin'))", "system('cat')"),
    });
    assert.equal((await project.selvage(toMarkdown())).code, 0);
  });

  test("closing all connections does not cut the kernel off", async () => {
    const project = makeProject({ "n.Rmd": "`r closeAllConnections()`\n\n" + chunk("r", "6 * 7") });
    const { stderr } = await project.selvage(toMarkdown());
    assert.match(project.read("n.md"), /## \[1\] 42/, stderr);
  });

  test("a package's own files are not among a notebook's sources", async () => {
    const project = makeProject({
      "n.Rmd": chunk("r", "library(splines)", "source('s.R')"),
      "s.R": "",
    });
    project.initGit();
    const { stdout, stderr } = await project.selvage(["publish", "n.Rmd", "--json"]);
    assert.deepEqual(JSON.parse(stdout).sources.sort(), ["n.Rmd", "s.R"]);
    assert.doesNotMatch(stderr, /Warning/);
  });

  test("a notebook of node chunks needs no R, and a wrong SELVAGE_R is named", async () => {
    const project = makeProject({ "n.Rmd": chunk("node", "6 * 7"), "r.Rmd": chunk("r", "1") });
    const env = { SELVAGE_R: project.path("no-such-R") };
    assert.equal((await project.selvage(toMarkdown(), env)).code, 0);
    assert.match(project.read("n.md"), /## 42/);
    const { code, stderr } = await project.selvage(toMarkdown("r.Rmd"), env);
    assert.equal(code, 1);
    assert.match(stderr, /There is no R at .*no-such-R/);
  });

  for (const signal of ["SIGINT", "SIGKILL"]) {
    test(`no process outlives a command that gets ${signal}`, async () => {
      const code =
        "system(sprintf('sleep 600 & echo %d $! > pids.tmp; mv pids.tmp pids', Sys.getpid())); repeat {}";
      const project = makeProject({ "n.Rmd": chunk("r", code) });
      const command = spawn(process.execPath, [cliPath, ...toMarkdown()], {
        cwd: project.root,
        stdio: "ignore",
      });
      await until(() => project.exists("pids"));
      const pids = [command.pid, ...project.read("pids").trim().split(" ").map(Number)];
      assert.deepEqual(pids.map(isRunning), [true, true, true]);
      command.kill(signal);
      await until(() => !pids.some(isRunning));
    });
  }
});
