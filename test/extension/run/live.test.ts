import assert from "node:assert/strict";
import { test } from "node:test";
import { findSelectedCode } from "../../../extension/run/selection";
import { chunk, cranLibrary, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const ranSince = (session, time) =>
  session
    .views()
    .filter(({ block }) => session.provenance(block)?.ranAt >= time)
    .map(({ block }) => block.label);

test("Run stale runs just the stale chunks, and a slow one can be left waiting", async (context) => {
  const text = [
    chunk("r a", "x <- 1"),
    chunk("r clock", "now <- Sys.time()"),
    chunk("r slow", "Sys.sleep(0.6); y <- x + 1"),
    chunk("r after", "y"),
    chunk("r quick", "x"),
  ].join("");
  const { session, view, edit, printed } = await openSession(
    context,
    makeProject({ "n.Rmd": text }),
  );
  await session.runAll();
  await edit("x <- 1", "x <- 2");
  const start = Date.now();
  assert.equal(await session.runStale({ patience: view("slow").milliseconds - 1 }), undefined);
  assert.deepEqual(ranSince(session, start), ["a", "quick"]);
  assert.deepEqual([view("slow").isWaiting, view("after").isWaiting], [true, true]);
  await session.runStale();
  assert.deepEqual(ranSince(session, start), ["a", "slow", "after", "quick"]);
  assert.equal(printed("after"), "[1] 3");
});

test("a selection gives its result in document order, and leaves the chunk's alone", async (context) => {
  const code = [
    "x <- x * 2 # doubled",
    "plot(x)",
    "abline(h = x)",
    "sum(x,",
    "  1)",
    "stop('boom')",
  ];
  const text = chunk("r a", "x <- 2") + chunk("r b", ...code);
  const project = makeProject({ "n.Rmd": text });
  const { session, view } = await openSession(context, project);
  const select = (snippet, length = 0) => {
    const start = text.indexOf(snippet);
    return findSelectedCode(session.notebook, {
      file: project.path("n.Rmd"),
      start,
      end: start + length,
    });
  };
  const shown = async (selected) => (await session.runSelection(selected)).output.items;
  assert.equal(select("doubled").nextOffset, text.indexOf("plot"));
  assert.deepEqual(await shown(select("doubled")), []);
  assert.equal((await shown(select("x * 2", 5)))[0].text, "[1] 4\n");
  assert.equal((await shown(select("abline")))[0].kind, "figure");
  assert.equal((await shown(select("  1)"))).at(-1).text, "[1] 5\n");
  const { error } = await session.runSelection(select("stop"));
  assert.deepEqual([error.message, error.location.line], ["boom", 10]);
  assert.equal(view("b").state, "not-run");
});

test("variables are listed from the cache, and a table is paged and sorted", async (context) => {
  const make = "big <- data.frame(n = 1:1e6, word = c('a', NA)); gone <- 1; few <- c(1.5, 2)";
  const project = makeProject({ "n.Rmd": chunk("r make", make) + chunk("r drop", "rm(gone)") });
  await (await openSession(context, project)).session.runAll();
  const { session } = await openSession(context, project);
  await session.update();
  const [big, few, ...others] = session.variables();
  assert.deepEqual(
    [big.type, big.dimensions, big.definedIn.label],
    ["data.frame", [1e6, 2], "make"],
  );
  assert.deepEqual([few.preview, others], ["1.5 2", []]);
  const data = await session.viewData(big);
  context.after(() => data.dispose());
  const page = await data.rows(1, 2, { column: 0, isDescending: true });
  assert.deepEqual(
    page.columns.map(({ cells }) => cells),
    [
      ["999999", "999998"],
      ["a", null],
    ],
  );
  assert.deepEqual([page.rowNames, page.rowCount], [["999999", "999998"], 1e6]);
});

for (const [which, environment] of Object.entries({
  "the machine's knitr": "",
  "CRAN's knitr": `R_LIBS="${cranLibrary}"`,
  "no knitr": "",
})) {
  test(`output comes in pieces, and readline() is refused, with ${which}`, async (context) => {
    const code = [
      "1",
      "message('m')",
      "warning('w')",
      "head(cars, 2)",
      "plot(1)",
      "knitr::kable(cars[1, ])",
    ];
    const profile =
      which === "no knitr" ? 'assign(".lib.loc", .Library, environment(.libPaths))\n' : "";
    const text =
      chunk("r a", ...code) + chunk("r hidden, include=FALSE", "1") + chunk("r ask", "readline()");
    const project = makeProject({
      "n.Rmd": text,
      ".Renviron": `${environment}\n`,
      ".Rprofile": profile,
    });
    const { session, view } = await openSession(context, project);
    assert.match((await session.runAll()).message, /readline\(\) cannot ask/);
    assert.equal(session.runtime.r.knitr === undefined, which === "no knitr");
    const { items } = view("a").output;
    assert.deepEqual(
      items.map(({ kind }) => kind),
      ["text", "message", "warning", "table", "figure", "markdown"],
    );
    assert.deepEqual(items[3].table.columns[1].cells, ["2", "10"]);
    assert.deepEqual(view("hidden").output.items, []);
  });
}

test("running what is stale runs an uncacheable chunk once, however many need it", async (context) => {
  const users = [1, 2, 3].map((number) =>
    chunk(`r use${number}`, `library(splines); late + ${number}`),
  );
  const first = chunk(
    "r first",
    "cat('x', file = 'count', append = TRUE)",
    "delayedAssign('late', 1)",
  );
  const project = makeProject({ "n.Rmd": [first, ...users].join("\n") });
  const { session, printed } = await openSession(context, project);
  assert.ifError(await session.runStale());
  assert.equal(printed("use3"), "[1] 4");
  assert.equal(project.read("count"), "x");
});
