import assert from "node:assert/strict";
import { test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

test("an edit takes effect where knitr had to load a package to read a later chunk", async (context) => {
  // Without front matter, the first `#|` line is what loads yaml.
  const text = chunk("r data", "x <- 3") + chunk("r show", "#| echo: false", "x");
  const { session, edit, printed } = await openSession(context, makeProject({ "n.Rmd": text }));
  assert.equal(await session.runAll(), undefined);
  await edit("x <- 3", "x <- 4");
  assert.equal(await session.runAll(), undefined);
  assert.equal(printed("show"), "[1] 4");
});
