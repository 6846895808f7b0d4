import assert from "node:assert/strict";
import { test } from "node:test";
import { describeOutput } from "../../../extension/cells/describeOutput";
import { describeCalls, describeError } from "../../../server/base/errors";
import { chunk, cranLibrary, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

const files = {
  "R/model.R": [
    "check <- function(d) {",
    '  if (nrow(d) < 100) stop("too few rows")',
    "}",
    "fit <- function(d) {",
    "  n <- nrow(d)",
    "  check(d)",
    "}",
    'add <- function(x) x + "a"',
  ].join("\n"),
  "top.R": "a <- 1\nfit(cars)\n",
};
/** What follows it starts at line 7, so a chunk's code starts at line 8. */
const setup = chunk(
  "r setup",
  'for (file in dir("R", full.names = TRUE)) source(file)',
  "wrap <- function(d) {",
  "  fit(d)",
  "}",
);
const inFit = ['stop("too few rows") R/model.R:2', "check(d) R/model.R:6"];
const inWrap = [...inFit, "fit(d) n.Rmd:4"];

/** Name -> the chunk's code, and its stack. */
const common = {
  "functions of a chunk and a script": ["1\nwrap(cars)", [...inWrap, "wrap(cars) n.Rmd:9"]],
  "a script's own statement": [
    'source("top.R")',
    [...inFit, "fit(cars) top.R:2", 'source("top.R") n.Rmd:8'],
  ],
  "a builtin, under lapply": [
    "if (TRUE) {\n  lapply(1:2, add)\n}",
    ['x + "a" R/model.R:8', "FUN(X[[i]], ...)", "lapply(1:2, add) n.Rmd:9"],
  ],
  "two calls that are spelt alike": [
    "both <- function(d) {\n  check(d)\n  d <- cars\n  check(d)\n}\nboth(iris)",
    [inFit[0], "check(d) n.Rmd:11", "both(iris) n.Rmd:13"],
  ],
  "a print method": [
    'print.odd <- function(x, ...) check(cars)\nstructure(1, class = "odd")',
    [inFit[0], "check(cars) n.Rmd:8", "print.odd(x)"],
  ],
  "a function that calls itself": [
    'down <- function(n) if (n) down(n - 1) else stop("deep")\ndown(10L)',
    ['stop("deep") n.Rmd:8', "down(n - 1) n.Rmd:8", "9 more calls", "down(10L) n.Rmd:9"],
  ],
  "a call that says no more than the error": ['stop("plain")', []],
};

async function failures(context, settings) {
  const project = makeProject({ ...files, "n.Rmd": setup });
  const { session, view } = await openSession(context, project, settings);
  const fail = async (text) => {
    project.write("n.Rmd", setup + text);
    const error = await session.runAll();
    const rows = describeCalls(error, project.root);
    const stack = rows.map(({ call = "", note }) => `${call} ${note}`.trim());
    return { message: describeError(error, project.root), stack, rows };
  };
  for (const [name, [code, expected]] of Object.entries(common))
    assert.deepEqual((await fail(chunk("r bad", code))).stack, expected, name);
  assert.match((await fail(chunk("r bad", "nowhere"))).message, /^n.Rmd:8: object 'nowhere' not/);
  // The functions now come from the cache, and no script is sourced.
  await session.restart();
  const restored = await fail(chunk("r bad", "wrap(cars)"));
  assert.match(restored.message, /^R\/model.R:2: /);
  assert.deepEqual(restored.stack, [...inWrap, "wrap(cars) n.Rmd:8"]);
  return { fail, session, view };
}

test("under knitr, a stack has the user's calls and their lines, and none of knitr's", async (context) => {
  const { fail, session, view } = await failures(context);
  assert.deepEqual((await fail("It is `r wrap(cars)`.\n")).stack, [
    ...inWrap,
    "wrap(cars) n.Rmd:7",
  ]);
  const aborted = await fail(chunk("r bad", 'g <- function() rlang::abort("no")', "g()"));
  assert.deepEqual(aborted.stack, ['rlang::abort("no") n.Rmd:8', "g() n.Rmd:9"]);
  const deep = await fail(
    chunk("r bad", "down <- function(n) if (n) down(n - 1) else 1 + nowhere", "down(130L)"),
  );
  assert.deepEqual(deep.stack, ["down(n - 1) n.Rmd:8", "129 more calls", "down(130L) n.Rmd:9"]);
  const held = await fail(chunk("r bad", "do.call(fit, list(matrix(0, 9, 1e5)))"));
  assert.match(held.stack[2], /^<function>\(.{60,70}\.\.\.$/, held.stack.join("\n"));

  const { stack, rows } = await fail(
    chunk("r bad", "library(dplyr)", "cars %>% mutate(z = add(speed))"),
  );
  assert.deepEqual(stack.slice(0, 2), ['x + "a" R/model.R:8', "add(speed) n.Rmd:9"]);
  assert.match(stack[2], /from dplyr$/);
  assert.equal(stack.at(-2), "mutate(., z = add(speed)) n.Rmd:9");
  const { parts } = describeOutput(session.notebook, view("bad"), true);
  assert.deepEqual(parts.at(-1), { kind: "calls", rows });
});

test("the bundled R gives the same stacks", async (context) => {
  await failures(context, { r: "embedded" });
});

test("the command line prints the stack after the error, with CRAN's knitr too", async () => {
  const project = makeProject({ ...files, "n.Rmd": setup + chunk("r", "wrap(cars)") });
  const { stderr } = await project.selvage(["build", "n.Rmd", "--to", "md"], {
    R_LIBS: cranLibrary,
  });
  assert.deepEqual(stderr.trimEnd().split("\n").slice(-6), [
    "R/model.R:2: in check(d): too few rows (reached from n.Rmd:8)",
    "Calls, innermost first:",
    '  stop("too few rows") at R/model.R:2',
    "  check(d) at R/model.R:6",
    "  fit(d) at n.Rmd:4",
    "  wrap(cars) at n.Rmd:8",
  ]);
});
