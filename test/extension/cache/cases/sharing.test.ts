// data.table changes memory in place, and a change shows under every name that holds it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { makeProject } from "../../../support/project";
import { openSession } from "../../../support/session";
import { checkCases, notebook } from "./check";

const make = "library(data.table); d <- data.table(a = c(1, 2), b = c(3, 4))";

checkCases("memory that variables share", {
  "a table within a list": {
    chunks: { make, wrap: "both <- list(d)", change: "set(d, 1L, 'a', 10)", show: "both[[1]]$a" },
    edits: [["10", "20"]],
  },
  "a column under a name of its own": {
    chunks: { make, take: "column <- d$a", change: "set(d, 1L, 'a', 10)", show: "column" },
    edits: [["10", "20"]],
  },
  "one table twice in a list": {
    chunks: {
      make: `${make}; twice <- list(d, d); rm(d)`,
      change: "set(twice[[1]], 1L, 'a', 10); twice[[2]]$a",
    },
    edits: [["10", "20"]],
  },
  "a copy becomes an alias, with the same value": {
    chunks: { make, take: "e <- list(copy(d))", change: "set(d, 1L, 'a', 10)", show: "e[[1]]$a" },
    edits: [["copy(d)", "d"]],
  },
  "a cached change has reached the other name too": {
    chunks: {
      make,
      wrap: "both <- list(d)",
      change: "set(d, 1L, 'a', 10)",
      show: "both[[1]]$a + 0",
    },
    edits: [["+ 0", "+ 1"]],
    cached: ["make", "wrap", "change"],
  },
  "an index that a query adds to a table with two names": {
    chunks: {
      make: `${make}; same <- d`,
      wrap: "held <- list(same)",
      query: "same[, b]",
      show: "indices(held[[1]])",
    },
    edits: [["same[, b]", "same[a == 1, b]"]],
  },
  "starting over for it does not show a reader what was written below": {
    chunks: {
      make,
      take: "column <- d$a",
      before: "readLines('f.txt')",
      one: "system('echo one > f.txt')",
      between: "readLines('f.txt')",
      two: "system('echo two > f.txt')",
      change: "set(d, 1L, 'a', 10); column",
      three: "system('echo three > f.txt')",
    },
    files: { "f.txt": "three\n" },
    edits: [["10", "20"]],
  },
  "a table that shares nothing is changed without running what made it": {
    chunks: { make, sum: "total <- d[, sum(a)]", change: "set(d, 1L, 'a', 10); d$a; total" },
    edits: [["10", "20"]],
    cached: ["make", "sum"],
  },
});

test("an edited query above may index the table, so it is run first", async (context) => {
  const chunks = { make: `${make}; held <- list(d)`, query: "d[, b]", show: "indices(held[[1]])" };
  const project = makeProject({ "n.Rmd": notebook(chunks) });
  const { session, edit, run, printed } = await openSession(context, project);
  await session.runAll();
  await edit("d[, b]", "d[a == 2, b]");
  await run("show");
  assert.equal(printed("show"), '[1] "a"');
});
