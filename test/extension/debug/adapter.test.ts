import assert from "node:assert/strict";
import { after, test } from "node:test";
import { NotebookSession } from "../../../extension/run/session";
import { diskFiles } from "../../../server/document/files";
import { chunk, makeProject } from "../../support/project";
import { debugChunk } from "./client";

const text = [
  chunk(
    "r setup",
    'cat("run\\n", file = stderr())',
    'for (script in dir("R", full.names = TRUE)) source(script)',
    'knitr::read_chunk("sections.R")',
    "make_counter <- function(count) {",
    "  function() {",
    "    count <<- count + 1",
    "  }",
    "}",
    "tools <- list(tick = make_counter(10))",
    'setClass("Dose", representation(mg = "numeric"))',
    'setMethod("length", "Dose", function(x) {',
    "  7L",
    "})",
    "doses <- data.frame(mg = 1:300 / 2, arm = factor(c('a', 'b')))",
  ),
  chunk(
    "r main",
    "#| echo: false",
    "first <- scale_dose(2, stop('never needed'))",
    "all <- sapply(1:3, scale_dose)",
    "<<shared>>",
    "tools$tick()",
    'length(new("Dose", mg = 1))',
    'source(paste0("la", "te.R"))',
    "drawn <- runif(1)",
  ),
  chunk(
    "r fails",
    'try(stop("caught"), silent = TRUE); warning("careful")',
    "tryCatch({",
    '  check("x")',
    "}, finally = cat('tidied\\n'))",
    'cat("not reached")',
  ),
  chunk(
    "r same, error=TRUE",
    "square <- function(x) x^2",
    'print(D(body(square), "x")); square; interactive()',
    "pick <- function(v) rlang::eval_tidy(rlang::quo({{ v }} + 1), doses)[1]",
    "pick(mg); (function(code) length(substitute(code)))({ 1; 2 })",
    "unlist(parallel::mclapply(1:2, scale_dose, mc.cores = 2))",
    "(function() sys.function()())()",
    "browser()",
    "going <- TRUE",
    "while (going) NULL",
    "repeat {",
    "  going <- 'spinning'",
    "}",
  ),
  chunk("node script", "1"),
].join("\n");
const project = makeProject({
  "a.Rmd": text,
  "R/dose.R": `scale_dose <- function(mg, unused) {
  # Doubles it.
  scaled <- mg *
    2
  scaled
}
check <- function(value) {
  if (is.character(value)) {
    log(value)
  }
}
`,
  "sections.R": "## ---- shared\ntotal <- sum(all)\ntotal\n",
  "late.R": "one <- 1\ntwo <- 2\n",
});
const at = (code) => text.split("\n").findIndex((line) => line.includes(code)) + 1;
const inChunk = (label, code) => `chunk ${label} a.Rmd:${at(code)}`;
const opening = NotebookSession.open(project.path("a.Rmd"), { files: diskFiles });
after(async () => (await opening).dispose());

test("stops and steps in a chunk, its sections, its scripts and restored functions", async () => {
  const session = await opening;
  await session.runAbove(at("r fails"));
  const results = () => session.views().map(({ state, markdown }) => [state, markdown]);
  const before = results();
  const r = await debugChunk(session, "main", {
    "a.Rmd": [at("first <-"), at("count <<-"), at("7L"), at("doses <-"), 1],
    "R/dose.R": [{ line: 4, condition: "mg == 3" }],
    "sections.R": [3],
    "late.R": [2],
  });
  assert.deepEqual(r.placed, {
    "a.Rmd": [at("first <-"), at("count <<-"), at("7L"), false, false],
    "R/dose.R": [3],
    "sections.R": [3],
    "late.R": [2],
  });
  const first = inChunk("main", "first <-");
  assert.equal(await r.stop(), `breakpoint: ${first}`);

  const { doses } = await r.variables();
  assert.equal(doses.value, "data.frame 300 × 2");
  const [mg, arm] = await r.list(doses.variablesReference);
  assert.deepEqual([mg.indexedVariables, arm.value], [300, "factor [300] a b a b a b …"]);
  const last = await r.list(mg.variablesReference, { filter: "indexed", start: 299, count: 100 });
  assert.deepEqual(
    last.map(({ name, value }) => [name, value]),
    [["[300]", "150"]],
  );

  assert.equal(await r.go("stepIn"), `step: scale_dose dose.R:3 < ${first}`);
  assert.equal(await r.go("next"), `step: scale_dose dose.R:5 < ${first}`);
  const { scaled, unused } = await r.variables();
  assert.deepEqual([scaled.value, unused.value], ["4", 'stop("never needed")']);
  assert.equal(await r.evaluate("unused", "hover"), 'stop("never needed")');
  assert.match(await r.evaluate("doses$mg", "hover"), /^numeric \[300\] 0.5 1.0/);
  await assert.rejects(r.evaluate("quit()", "hover"));
  await assert.rejects(r.evaluate("scaled", "watch", 2), /'scaled' not found/);
  assert.equal(await r.evaluate("scaled <- 40; scale_dose(3)", "repl"), "[1] 6");

  const all = inChunk("main", "all <-");
  assert.equal(await r.go("stepOut"), `step: ${all}`);
  assert.equal(await r.evaluate("first"), "40");
  assert.equal(await r.go("continue"), `breakpoint: scale_dose dose.R:3 < sapply < ${all}`);
  assert.equal(await r.evaluate("mg", "hover"), "3");
  assert.equal(await r.go("continue"), "breakpoint: chunk main sections.R:3");
  assert.equal(
    await r.go("continue"),
    `breakpoint: (anonymous) a.Rmd:${at("count <<-")} < ${inChunk("main", "tools$tick")}`,
  );
  assert.equal(await r.evaluate("count", "hover"), "10");
  assert.match(await r.go("continue"), RegExp(`^breakpoint: \\S+ a.Rmd:${at("7L")} < chunk`));
  assert.equal(
    await r.go("continue"),
    `breakpoint: late.R late.R:2 < source < ${inChunk("main", "paste0")}`,
  );
  assert.equal(await r.go("next"), `step: ${inChunk("main", "drawn")}`);
  assert.equal(await r.go("next"), `step: chunk main, at its end a.Rmd:${at("drawn") + 1}`);
  assert.equal(
    await r.evaluate(
      "drawn == { set.seed(SEED); runif(1) }".replace("SEED", session.notebook.project.seed),
    ),
    "TRUE",
  );
  assert.equal(await r.go("continue"), "ended");
  assert.equal(
    r.output(),
    "The state of a.Rmd, before chunk main. Nothing here changes a result.\n[1] 12\n[1] 7\nChunk main has finished.\n",
  );
  await session.update();
  assert.deepEqual(results(), before);
});

test("stops where an uncaught error arises, and goes no further", async () => {
  const r = await debugChunk(await opening, "fails");
  assert.equal(await r.stop(), `exception: check dose.R:9 < ${inChunk("fails", 'check("x")')}`);
  assert.match(r.text, /^in log\(value\): non-numeric/);
  assert.equal(await r.evaluate("value"), '"x"');
  assert.equal(await r.go("continue"), "ended");
  assert.match(r.output(), /Warning: careful[^]*tidied\nChunk fails failed/);
  assert.doesNotMatch(r.output(), /caught|not reached/);
});

test("code means what it does in a run, and a running chunk can be paused and ended", async () => {
  const r = await debugChunk(await opening, "same", {}, { filters: [] });
  assert.equal(await r.stop(), `breakpoint: ${inChunk("same", "browser")}`);
  assert.match(r.output(), /Failed, and left out: chunk "fails"/);
  assert.match(
    r.output(),
    /2 \* x\nfunction\(x\) x\^2\n\[1\] FALSE\n\[1\] 1.5\n\[1\] 3\n\[1\] 2 4\n/,
  );
  assert.match(r.output(), /Error: .*(nested too deeply|stack usage)/);
  await r.go("next");
  await r.go("next");
  await r.request("continue");
  await assert.rejects(r.evaluate("1"), /not stopped/);
  assert.equal(await r.go("pause"), `pause: ${inChunk("same", "while")}`);
  await r.evaluate("going <- FALSE", "repl");
  await r.request("continue");
  await r.setBreakpoints("a.Rmd", [at("spinning")]);
  assert.equal(await r.stop(), `breakpoint: ${inChunk("same", "spinning")}`);
  const pid = Number(await r.evaluate("Sys.getpid()"));
  await r.request("disconnect");
  assert.throws(() => process.kill(pid, 0));
});

test("says what it cannot debug", async () => {
  const session = await opening;
  await assert.rejects(debugChunk(session, "main", {}, { r: "embedded" }), /bundled R cannot/);
  await assert.rejects(debugChunk(session, "script"), /only R chunks/);
  await assert.rejects(debugChunk(session, "none"), /a.Rmd has no chunk "none"/);
});
