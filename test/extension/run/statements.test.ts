// Statements and chunks share their results, so a slow statement runs once.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { findSelectedCode } from "../../../extension/run/selection";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

/** Its result is another in every real run, in a way that nothing sees. */
const SLOW = "fit <- {Sys.sleep(1.1); c(scale * 2, proc.time()[[3]])}";

async function open(context, lines, more = "") {
  const project = makeProject({
    "n.Rmd": chunk("r top", "scale <- 1") + chunk("r model, message=FALSE", ...lines) + more,
  });
  const opened = await openSession(context, project);
  const step = async (text) => {
    const start = project.read("n.Rmd").indexOf(text);
    const { session } = opened;
    const place = { file: project.path("n.Rmd"), start, end: start };
    const { output, error } = await session.runSelection(findSelectedCode(session.notebook, place));
    assert.equal(error, undefined);
    return output.markdown.match(/(?<=^## ).*/gm)?.join("\n");
  };
  const stamp = () => opened.printed("model").match(/\[1\] stamp (.*)/)[1];
  return { ...opened, project, step, stamp };
}

const STAMP = "noquote(paste('stamp', fit[2]))";

describe("a slow statement", { concurrency: 2 }, () => {
  test("is not repeated for a statement below it, nor for an edit there", async (context) => {
    const { run, step, stamp, edit, printed, states } = await open(context, [
      "'before'",
      SLOW,
      STAMP,
      "fit[1]",
    ]);
    assert.equal(await run("model"), undefined);
    const first = stamp();
    assert.equal(await step("noquote"), `[1] stamp ${first}`);
    await edit("fit[1]\n", "fit[1] + 5\nplot(1)\n");
    await run("model");
    assert.equal(printed("model"), `[1] "before"\n[1] stamp ${first}\n[1] 7`);
    assert.deepEqual(states(), { top: "fresh", model: "fresh" });

    await edit("scale <- 1", "scale <- 2");
    assert.equal(states().model, "stale");
    await run("model");
    assert.notEqual(stamp(), first);
    assert.match(printed("model"), /\[1\] 9$/);
  });

  test("that was stepped through is not repeated by its chunk", async (context) => {
    const { run, step, stamp, force } = await open(context, ["a <- runif(1)", SLOW, STAMP]);
    await step("a <-");
    await step("fit <-");
    const stepped = await step("noquote");
    await run("model");
    assert.equal(`[1] stamp ${stamp()}`, stepped);
    await force("model");
    assert.notEqual(`[1] stamp ${stamp()}`, stepped);
  });

  test("outlasts an error below it, which keeps its line", async (context) => {
    const { run, edit, stamp, step } = await open(context, [SLOW, STAMP, "stop('no')"]);
    const error = await run("model");
    assert.deepEqual([error.message, error.location.line], ["no", 7]);
    const stepped = await step("noquote");
    await edit("stop('no')", "1");
    await run("model");
    assert.equal(`[1] stamp ${stamp()}`, stepped);
  });

  test("runs again for a line that looks back at its error", async (context) => {
    const failing = "try({Sys.sleep(1.1); stop('boom')}, silent = TRUE)";
    const { run, edit, printed, session } = await open(context, [failing, "'old'"]);
    await run("model");
    await session.restart();
    await edit("'old'", "geterrmessage()");
    await run("model");
    assert.match(printed("model"), /boom/);
  });

  const tied = {
    "a plot": ["plot(1)", "lines(1:2)"],
    "a connection": ["con <- textConnection('a')", "readLines(con); close(con)"],
    "a temporary file": ["writeLines('a', f <- tempfile())", "readLines(f); unlink(f)"],
    "a change to knitr's defaults": ["knitr::opts_chunk$set(echo = FALSE)", "1"],
    "a table that is changed in place": [
      "d <- data.table::data.table(a = 1); e <- list(d)",
      "data.table::set(d, 1L, 'a', 2); e[[1]]$a",
    ],
    "a package and a random stream": ["library(splines); runif(1)", "c(runif(1), dim(bs(1:5)))"],
  };
  for (const [name, [start, end]] of Object.entries(tied))
    test(`within ${name} gives what knitr gives`, async () => {
      const project = makeProject({
        "n.Rmd":
          chunk("r model", "set.seed(1)", start, "Sys.sleep(1.1)", end, "'old'") +
          chunk("r below", "runif(1)"),
      });
      const build = async () => {
        const { code, stdout, stderr } = await project.selvage([
          "build",
          "n.Rmd",
          "--to",
          "md",
          "--json",
        ]);
        assert.equal(code, 0, stderr);
        return JSON.parse(stdout).notebooks[0].chunks.map(({ status }) => status);
      };
      await build();
      project.write("n.Rmd", project.read("n.Rmd").replace("'old'", "'new'"));
      await build();
      assert.deepEqual(await build(), ["cached", "cached"]);
      const copy = makeProject({ "n.Rmd": project.read("n.Rmd") });
      assert.equal(project.read("n.md"), await copy.knit("n.Rmd"));
    });
});

test("an edit to a section marks only what depends on it, on reopening too", async (context) => {
  const project = makeProject({
    "n.Rmd":
      chunk("r setup", "library(splines)", "knitr::read_chunk('code.R')") +
      chunk("r first") +
      chunk("r second") +
      chunk("r uses", "a") +
      chunk("r apart", "b"),
    "code.R": "## ---- first\na <- 1\n## ---- second\nb <- 2\n",
  });
  const { session, edit, states, run, printed } = await openSession(context, project);
  await session.runAll();
  await edit("a <- 1", "a <- 3", "code.R");
  const marked = { setup: "stale", first: "stale", second: "fresh", uses: "stale", apart: "fresh" };
  assert.deepEqual(states(), marked);
  const reopened = await openSession(context, project);
  await reopened.session.update();
  assert.deepEqual(reopened.states(), marked);
  assert.equal(reopened.view("first").reason, "its code changed in code.R");
  await run("uses");
  assert.equal(printed("uses"), "[1] 3");
  await edit("b <- 2", "options(digits = 3)", "code.R");
  assert.equal(states().uses, "stale");
});

test("a widget leaves the chunks around it up to date", async (context) => {
  const widget = "htmlwidgets::createWidget('w', list(a = 1), package = 'htmlwidgets')";
  const project = makeProject({
    "data.txt": "1\n",
    "n.Rmd":
      chunk("r widget", widget) +
      chunk("r read", "scan('data.txt', quiet = TRUE)") +
      chunk("r draw", "runif(1)") +
      chunk("r text", "glue::glue('{1}')"),
  });
  const { session, states } = await openSession(context, project);
  assert.equal(await session.runAll(), undefined);
  const { read, draw, text } = states();
  assert.deepEqual([read, draw, text], ["fresh", "fresh", "fresh"]);
});
