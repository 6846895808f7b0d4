import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

test("a reason leads back to the edit, through any number of chunks", async (context) => {
  const project = makeProject({
    "R/model.R": "twice <- function(x) 2 * x\n",
    "n.Rmd": [
      chunk("r setup", 'source("R/model.R")'),
      chunk("r", "fit <- twice(2)"),
      chunk("r report", "fit"),
      chunk("r stamp", "now <- Sys.time()"),
      chunk("r year", "class(now)"),
    ].join(""),
  });
  const { session, view, edit } = await openSession(context, project);
  assert.equal(await session.runAll(), undefined);
  assert.equal(
    view("year").reason,
    'it uses `now`, which depends on chunk "stamp", and that reads the clock',
  );
  await edit("2 * x", "3 * x", "R/model.R");
  assert.equal(view("setup").reason, "R/model.R changed");
  assert.equal(
    view("report").reason,
    '`fit` may change, because chunk "setup" is stale: R/model.R changed',
  );
  await edit("3 * x", "2 * x", "R/model.R");
  await edit("twice(2)", "twice(3)");
  assert.match(view("report").reason, /because the chunk at line 4 is stale: its code/);
  await edit("fit <- twice(3)", "fit <- twice(2)\n```\n```{r added}\nfit <- 0");
  assert.equal(view("report").reason, '`fit` may change, because chunk "added" has not run yet');
});
