import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

test("what a stale chunk could reach is stale, even by a path that it has never taken", async (context) => {
  const project = makeProject({
    "n.Rmd": [
      chunk("r setup", "count <- 0", "box <- new.env()", "twin <- box", "dir.create('out', FALSE)"),
      chunk("r flags", "draws <- 0", "writes <- 0"),
      chunk("r define", "bump <- function() 1"),
      chunk("r reset", "count <- 5"),
      chunk("r calls", "bump()"),
      chunk("r mayDraw", "if (draws) runif(1)"),
      chunk("r mayWrite", "if (writes) writeLines('text', 'out/new.txt')"),
      chunk("r changes", "unused <- 1"),
      chunk("r counted", "count"),
      chunk("r drawn", "runif(1)"),
      chunk("r listed", "list.files('out')"),
      chunk("r aliased", "twin$n"),
      chunk("r apart", "1 + 1"),
    ].join(""),
  });
  const { session, edit, states, run, printed } = await openSession(context, project);
  await session.runAll();
  await session.runAll();
  const edits = [
    ["draws <- 0", "draws <- 1", "drawn"],
    ["writes <- 0", "writes <- 1", "listed"],
    ["unused <- 1", "box$n <- 1", "aliased"],
  ];
  for (const [from, to, reached] of edits) {
    assert.equal(states()[reached], "fresh");
    await edit(from, to);
    assert.deepEqual([states()[reached], states().apart], ["stale", "fresh"], to);
    await edit(to, from);
  }
  await edit("function() 1", "function() count <<- count + 1");
  assert.equal(states().counted, "stale");
  await run("define");
  assert.equal(states().counted, "stale");
  await run("counted");
  assert.equal(printed("counted"), "[1] 6");
});

test("a branch that hangs on the clock leaves later draws unverified", async (context) => {
  const project = makeProject({
    "n.Rmd":
      chunk("r clock", "now <- Sys.time()") +
      chunk("r mayDraw", "if (now < 0) runif(1)") +
      chunk("r drawn", "runif(1)") +
      chunk("r apart", "1 + 1"),
  });
  const { session, states } = await openSession(context, project);
  await session.runAll();
  assert.deepEqual([states().drawn, states().apart], ["unverified", "fresh"]);
});
