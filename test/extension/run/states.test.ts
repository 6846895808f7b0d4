import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { knitNotebook } from "../../../extension/run/knit";
import { until } from "../../support/processes";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const analysis = () =>
  makeProject({
    "n.Rmd":
      chunk("r load", "counts <- scan('counts.txt', quiet = TRUE)") +
      chunk("r model", "fit <- sum(counts) * 2", "writeLines(format(fit), 'fit.txt')") +
      chunk("r report", "fit") +
      chunk("r apart", "cat(Sys.getenv('UNSET_NAME', 'none'), tools::toTitleCase('word'))"),
    "counts.txt": "1 2\n",
  });
const allFresh = { load: "fresh", model: "fresh", report: "fresh", apart: "fresh" };

function listWithTimes(project) {
  return fs
    .readdirSync(project.root, { recursive: true })
    .map((name) => [name, fs.statSync(project.path(name)).mtimeMs]);
}

test("states and reasons follow edits, undoing and files", async (context) => {
  const { session, run, view, edit, states } = await openSession(context, analysis());
  await session.runAll();
  assert.deepEqual(states(), allFresh);
  await edit("* 2", "* 3");
  assert.deepEqual(states(), { ...allFresh, model: "stale", report: "stale" });
  assert.equal(view("model").reason, "its code or options changed");
  assert.equal(
    view("report").reason,
    '`fit` may change, because chunk "model" is stale: its code or options changed',
  );
  await run("model");
  assert.equal(view("report").reason, '`fit` changed in chunk "model"');
  await edit("* 3", "* 2");
  assert.deepEqual(states(), allFresh);
  await edit("1 2", "2 1", "counts.txt");
  assert.equal(view("load").reason, "counts.txt changed");
  assert.deepEqual(states(), { load: "stale", model: "stale", report: "stale", apart: "fresh" });
  await run("model");
  assert.deepEqual(states(), allFresh);
});

test("reopening shows the outputs, starts no R and writes nothing", async (context) => {
  const project = analysis();
  const first = await openSession(context, project);
  await first.session.runAll();
  await first.session.dispose();
  fs.rmSync(project.path("fit.txt"));
  project.write("n.Rmd", project.read("n.Rmd").replace("\nfit\n", "\nfit + 1\n"));
  const before = listWithTimes(project);
  const { session, printed, states } = await openSession(context, project);
  await session.update();
  assert.equal(printed("report"), "[1] 6");
  assert.equal(printed("apart"), "none Word");
  assert.deepEqual(states(), { ...allFresh, report: "stale" });
  assert.equal(session.runtime, undefined);
  await session.dispose();
  assert.deepEqual(listWithTimes(project), before);
});

test("an error stays until its cause above is mended", async (context) => {
  const project = makeProject({
    "n.Rmd":
      chunk("r size", "n <- -1") +
      chunk("r check", "stopifnot(n > 0)", "n") +
      chunk("r below", "1 + 1"),
  });
  const { run, view, edit, printed } = await openSession(context, project);
  await run("check");
  await edit("1 + 1", "1 + 2");
  assert.equal(view("check").state, "failed");
  await edit("-1", "4");
  assert.equal(view("check").error, undefined);
  assert.equal(view("check").state, "not-run");
  await run("check");
  await edit("n <- 4", "n <- -2");
  await run("check");
  assert.equal(view("check").state, "failed");
  await edit("-2", "4");
  assert.deepEqual([view("check").state, printed("check")], ["fresh", "[1] 4"]);
});

test("an edit during a run leaves the result stale, not fresh", async (context) => {
  const project = makeProject({
    "n.Rmd":
      chunk("r start", "x <- 1") +
      chunk("r wait", "cat('waiting\\n')", "while (!file.exists('go')) Sys.sleep(0.02)") +
      chunk("r show", "x") +
      chunk("r last", "x + 1"),
  });
  const { session, run, view, edit, printed } = await openSession(context, project);
  const running = session.runAll();
  await until(() => view("wait").liveText);
  await edit("x <- 1", "x <- 2");
  const seen = new Set();
  const listener = session.onChange(() => seen.add(view("show").state));
  project.write("go", "");
  assert.equal(await running, undefined);
  listener.dispose();
  assert.ok(!seen.has("fresh"));
  assert.deepEqual([view("show").state, printed("show")], ["stale", "[1] 1"]);
  await run("show");
  assert.deepEqual([view("show").state, printed("show")], ["fresh", "[1] 2"]);
});

test("the editor and a build share results, and provenance says whose they are", async (context) => {
  const project = analysis();
  const build = async () => {
    const { chunks } = await knitNotebook(project.path("n.Rmd"), {
      target: "html",
      mode: "build",
    });
    return chunks.filter(({ status }) => status === "ran").map(({ label }) => label);
  };
  const { session, run, force, ran, view, states } = await openSession(context, project);
  const provenance = (label) => session.provenance(view(label).block);
  assert.equal(provenance("model"), undefined);
  await run("model");
  assert.deepEqual(await build(), ["report", "apart"]);
  await session.update();
  assert.deepEqual(states(), allFresh);

  const model = provenance("model");
  assert.deepEqual(model.variables, [{ name: "counts", from: view("load").block }]);
  assert.deepEqual(model.defines, ["fit"]);
  assert.deepEqual(model.filesWritten, [project.path("fit.txt")]);
  assert.deepEqual(model.dependents, [view("report").block]);
  assert.deepEqual([model.seed, model.drawsRandomNumbers], [12345, false]);
  assert.deepEqual(provenance("load").filesRead, [project.path("counts.txt")]);
  assert.deepEqual(provenance("apart").environmentVariables, ["UNSET_NAME"]);

  assert.deepEqual([model.isFromCache, provenance("report").isFromCache], [false, true]);
  assert.deepEqual(await ran(() => run("model")), []);
  assert.equal(provenance("model").isFromCache, true);
  await force("model");
  assert.equal(provenance("model").isFromCache, false);
});
