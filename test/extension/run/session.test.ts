import assert from "node:assert/strict";
import { test } from "node:test";
import { isRunning, until } from "../../support/processes";
import { chunk, cranLibrary, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const pidChunk = chunk("r pid, cache=FALSE", "cat(Sys.getpid())");

test("opening runs nothing", async (context) => {
  const project = makeProject({
    "n.Rmd": chunk("r a", "file.create('ran')"),
    ".Rprofile": "file.create('ran')\n",
  });
  const { session, view } = await openSession(context, project);
  session.update();
  assert.equal(view("a").state, "not-run");
  assert.equal(session.runtime, undefined);
  assert.ok(!project.exists("ran"));
});

test("one process keeps the workspace between chunks, until Restart", async (context) => {
  const project = makeProject({
    "n.Rmd": pidChunk + chunk("r a", "x <- 2") + chunk("r b", "cat(x * 3, Sys.getpid())"),
  });
  const { session, run, printed, view } = await openSession(context, project);
  for (const label of ["pid", "a", "b"]) assert.equal(await run(label), undefined);
  const pid = Number(printed("pid"));
  assert.equal(printed("b"), `6 ${pid}`);
  assert.notEqual(pid, process.pid);
  assert.match(session.runtime.r.knitr, /^1\./);
  await session.restart();
  assert.ok(!isRunning(pid));
  await run("pid");
  assert.notEqual(Number(printed("pid")), pid);
  assert.ok(view("a").output);
});

test("Run above evaluates options in R, and an edit marks what it reaches", async (context) => {
  const text =
    chunk("r setup", "flag <- FALSE", "x <- 1") +
    chunk("r off, eval=flag", "x <- 2") +
    chunk("r show", "x");
  const { session, run, printed, view, edit } = await openSession(
    context,
    makeProject({ "n.Rmd": text }),
  );
  await session.runAbove(view("show").block.startLine);
  assert.equal(view("show").state, "not-run");
  await run("show");
  assert.equal(printed("show"), "[1] 1");
  assert.equal(view("show").state, "fresh");
  await edit("FALSE", "TRUE");
  assert.equal(view("show").state, "stale");
  assert.equal(printed("show"), "[1] 1");
  await edit("TRUE", "FALSE");
  assert.equal(view("show").state, "fresh");
});

for (const library of ["", cranLibrary]) {
  test(`output streams from inside a loop, and Interrupt keeps the process (${library ? "CRAN" : "machine"} knitr)`, async (context) => {
    const loop = chunk("r loop", "repeat { cat('tick\\n'); message('tock'); Sys.sleep(0.05) }");
    const project = makeProject({ "n.Rmd": pidChunk + loop, ".Renviron": `R_LIBS="${library}"\n` });
    const { session, run, printed, view } = await openSession(context, project);
    await run("pid");
    const pid = printed("pid");
    const running = run("loop");
    await until(() => /tick/.test(view("loop").liveText) && /tock/.test(view("loop").liveText));
    session.interrupt();
    assert.equal((await running).message, "Interrupted");
    assert.equal(await run("pid"), undefined);
    assert.equal(printed("pid"), pid);
  });
}

test("a killed kernel is reported, and the next run works", async (context) => {
  const project = makeProject({
    "n.Rmd":
      pidChunk + chunk("r wait", "cat('waiting'); while (!file.exists('go')) Sys.sleep(0.02)"),
  });
  const { run, printed, view } = await openSession(context, project);
  await run("pid");
  const running = run("wait");
  await until(() => view("wait").liveText);
  process.kill(Number(printed("pid")), "SIGKILL");
  assert.match((await running).message, /R was ended by SIGKILL/);
  assert.equal(view("wait").state, "failed");
  project.write("go", "");
  assert.equal(await run("wait"), undefined);
});

test("an R that died while idle is replaced without a failure", async (context) => {
  const { run, printed } = await openSession(context, makeProject({ "n.Rmd": pidChunk }));
  await run("pid");
  const pid = Number(printed("pid"));
  process.kill(pid, "SIGKILL");
  await until(() => !isRunning(pid));
  assert.equal(await run("pid"), undefined);
  assert.notEqual(Number(printed("pid")), pid);
});

test("a child can run twice", async (context) => {
  const project = makeProject({
    "n.Rmd": chunk("r kid, child='kid.Rmd', cache=FALSE"),
    "kid.Rmd": chunk("r inner", "1"),
  });
  const { run, printed, edit } = await openSession(context, project);
  await run("kid");
  await edit("1", "2", "kid.Rmd");
  assert.equal(await run("kid"), undefined);
  assert.equal(printed("kid"), "[1] 2");
});
