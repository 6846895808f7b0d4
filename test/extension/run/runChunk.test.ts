import assert from "node:assert/strict";
import { test } from "node:test";
import { diskFiles } from "../../../server/document/files";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const open = (context, ...chunks) =>
  openSession(context, makeProject({ "n.Rmd": chunks.join("") }));

test("a chunk gives its result in document order, however often it runs", async (context) => {
  const { run, force, printed, ran } = await open(
    context,
    chunk("r start", "x <- 3"),
    chunk("r double", "x <- x * 2", "x"),
    chunk("r later", "x <- 100"),
  );
  assert.deepEqual(await ran(() => run("double")), ["start", "double"]);
  assert.deepEqual(await ran(() => run("double")), []);
  assert.deepEqual(await ran(() => force("double")), ["double"]);
  assert.equal(printed("double"), "[1] 6");
  await run("later");
  await force("double");
  assert.equal(printed("double"), "[1] 6");
});

test("a chunk that cannot be cached is rerun only where it is needed", async (context) => {
  const { session, run, force, printed, ran, edit, states } = await open(
    context,
    chunk("r program", "version <- system2('date', stdout = TRUE)"),
    chunk("r clock", "now <- Sys.time()"),
    chunk("r open", "lines <- textConnection(c('one', 'two'))"),
    chunk("r read", "readLines(lines, 1)"),
    chunk("r apart", "1 + 1"),
    chunk("r year", "class(now)"),
  );
  await session.runAll();
  assert.equal(states().apart, "fresh");
  assert.equal(states().year, "unverified");
  await edit("1 + 1", "1 + 2");
  assert.deepEqual(await ran(() => run("apart")), ["apart"]);
  assert.deepEqual(await ran(() => force("read")), ["open", "read"]);
  assert.equal(printed("read"), '[1] "one"');
  assert.deepEqual(await ran(() => run("year")), ["clock", "year"]);
});

test("Run chunk leaves alone a changed chunk above that cannot affect it", async (context) => {
  const { session, run, printed, ran, edit, states } = await open(
    context,
    chunk("r slow", "x <- 1"),
    chunk("r uses", "x + 1"),
    chunk("r apart", "y <- 5", "y"),
  );
  await session.runAll();
  await edit("x <- 1", "x <- 2");
  assert.deepEqual(states(), { slow: "stale", uses: "stale", apart: "fresh" });
  assert.deepEqual(await ran(() => run("apart")), []);
  await edit("y <- 5", "y <- 6");
  assert.deepEqual(await ran(() => run("apart")), ["apart"]);
  assert.deepEqual(states(), { slow: "stale", uses: "stale", apart: "fresh" });
  await edit("y <- 6", "y <- get(letters[24])");
  await run("apart");
  assert.equal(printed("apart"), "[1] 2");
});

test("an empty chunk runs its section in a new session, as edited and unsaved", async (context) => {
  const project = makeProject({
    "n.Rmd": chunk("r setup", "knitr::read_chunk('code.R')", "x <- 2") + chunk("r section"),
    "code.R": "## ---- section\nx * 10\n",
  });
  let unsaved = "## ---- section\nx * 20\n";
  const read = (file) =>
    file === project.path("code.R") && unsaved ? unsaved : diskFiles.read(file);
  const { session, run, printed, view } = await openSession(context, project, { files: { read } });
  await run("section");
  assert.equal(printed("section"), "[1] 40");
  unsaved = "";
  await session.update();
  assert.equal(view("section").state, "stale");
  assert.equal(view("section").reason, "its code changed in code.R");
  await run("section");
  assert.equal(printed("section"), "[1] 20");
});

test("nothing that a later chunk did shows in an earlier one", async (context) => {
  const probe = "cat(pi, exists('bs'), isClass('Point'), exists('left'), Sys.getenv('LATER', '-'))";
  const { run, force, printed } = await open(
    context,
    chunk("r early", probe),
    chunk("r option", "options(digits = 3)", "Sys.setenv(LATER = 'set')"),
    chunk("r package", "library(splines)"),
    chunk("r classes", "setClass('Point', representation(x = 'numeric'))"),
    chunk("r fails", "left <- new('Point', x = 1)", "options(digits = 4)", "stop('broken')"),
  );
  for (const label of ["option", "package", "classes", "fails"]) {
    const error = await run(label);
    assert.equal(/broken/.test(error?.message), label === "fails");
    assert.equal(await force("early"), undefined);
    assert.equal(printed("early"), "3.141593 FALSE FALSE FALSE -", `after ${label}`);
  }
});

test("JavaScript chunks above are replayed for one that must run", async (context) => {
  const { session, run, force, printed, edit } = await open(
    context,
    chunk("node start", "let total = 3;"),
    chunk("node double", "total *= 2;", "console.log(total);"),
    chunk("node later", "total = 100;"),
  );
  await session.runAll();
  await force("double");
  assert.equal(printed("double"), "6");
  await session.restart();
  await edit("*= 2", "*= 3");
  await run("double");
  assert.equal(printed("double"), "9");
});
