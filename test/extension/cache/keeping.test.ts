// `cache=TRUE` means "keep this".
import assert from "node:assert/strict";
import { test } from "node:test";
import { whyAlwaysSlow } from "../../../extension/cache/record";
import { knitNotebook } from "../../../extension/run/knit";
import { makeProject } from "../../support/project";
import { openSession } from "../../support/session";
import { notebook } from "./cases/check";

const chunks = {
  "fit, cache=TRUE": "started <- Sys.time(); total <- sum(scan('n.txt', quiet = TRUE))",
  "bash sort, cache=TRUE": "date > /dev/null; sort n.txt > sorted.txt",
  "log, cache=TRUE": "cat('ran\\n', file = 'log.txt', append = TRUE)",
  "pure, cache=TRUE": "1 + 1",
  report: "total * 2",
  apart: "2 + 2",
  clock: "invisible(Sys.time())",
};

async function ranIn(project, mode = "build") {
  const { error, chunks } = await knitNotebook(project.path("n.Rmd"), { target: "md", mode });
  assert.ifError(error);
  return chunks.filter(({ status }) => status === "ran").map(({ label }) => label);
}

test("a kept result is reused until something that was seen changes", async () => {
  const project = makeProject({ "n.Rmd": notebook(chunks), "n.txt": "1\n" });
  await ranIn(project);
  project.write("log.txt", "my own words\n");
  assert.deepEqual(await ranIn(project), ["clock"]);
  assert.equal(project.read("log.txt"), "my own words\n");
  project.write("n.txt", "2\n");
  assert.deepEqual(await ranIn(project), ["fit", "sort", "report", "clock"]);
  assert.equal((await ranIn(project, "buildAfresh")).length, Object.keys(chunks).length);
});

test("it is Kept and not up to date, and so is what rests on it", async (context) => {
  const project = makeProject({ "n.Rmd": notebook(chunks), "n.txt": "1\n" });
  const { session, states, view, ran, run, edit } = await openSession(context, project);
  assert.ifError(await session.runAll());
  assert.deepEqual(states(), {
    ...{ fit: "kept", sort: "kept", log: "kept", pure: "fresh" },
    ...{ report: "kept", apart: "fresh", clock: "unverified" },
  });
  assert.equal(view("fit").reason, "cache=TRUE keeps it, though it reads the clock");
  assert.equal(
    view("report").reason,
    'it rests on chunk "fit", which is kept though it reads the clock',
  );
  await edit("total * 2", "total * 3");
  assert.deepEqual(await ran(() => run("report")), ["report"]);
});

test("the checks and the provenance say what was set aside", async () => {
  const project = makeProject({ "n.Rmd": notebook(chunks), "n.txt": "1\n" });
  await project.selvage(["build", "n.Rmd"]);
  const { stdout } = await project.selvage(["check", "n.Rmd", "--json"]);
  assert.match(stdout, /fit[^"]* reads the clock, which cache=TRUE sets aside/);
});

test("a chunk whose record is not whole cannot be kept", async () => {
  const project = makeProject({
    "n.Rmd": notebook({ "lazy, cache=TRUE": "delayedAssign('late', Sys.time())" }),
  });
  await ranIn(project);
  assert.deepEqual(await ranIn(project), ["lazy"]);
});

test("the option is offered for a slow chunk, and the program is named", async () => {
  const project = makeProject({ "n.Rmd": notebook({ align: "system2('date')" }) });
  const { runRecords } = await knitNotebook(project.path("n.Rmd"), { target: "md", mode: "build" });
  const { record } = runRecords.steps[0];
  const lasting = (milliseconds) => whyAlwaysSlow({ ...record, run: { milliseconds } });
  assert.equal(lasting(11_000), "reads the clock (date)");
  assert.equal(lasting(9000), undefined);
});

test("a cluster that is made anew leaves a kept loop alone, and other packages' chunks up to date", async (context) => {
  const project = makeProject({
    "n.Rmd": notebook({
      "setup, message=FALSE": "library(doParallel); cl <- makeCluster(1); registerDoParallel(cl)",
      "loop, cache=TRUE": "foreach(i = 1:3, .combine = c) %dopar% i^2",
      apart: "glue::glue('{1}')",
    }),
  });
  const { session, states, ran } = await openSession(context, project);
  assert.ifError(await session.runAll());
  assert.deepEqual(states(), { setup: "unverified", loop: "unverified", apart: "fresh" });
  const { steps } = await session.runRecords();
  assert.deepEqual(
    steps[1].record.setAside.map(({ kind }) => kind),
    ["remade-input"],
  );
  await session.restart();
  assert.deepEqual(await ran(() => session.runAll()), ["setup"]);
  assert.deepEqual(await ran(() => session.runAll()), ["setup"]);
});
