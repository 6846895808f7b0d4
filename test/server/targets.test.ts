import assert from "node:assert/strict";
import { test } from "node:test";
import { startServer } from "../support/lsp";
import { chunk } from "../support/project";

test("targets have definitions and complete, from _targets.R and R/", async (context) => {
  const server = await startServer(context, {
    "_targets.R":
      'list(\n  tar_target(raw, 1),\n  targets::tar_target(command = 2, name = model),\n  tar_target_raw("summary", 3)\n)\n',
    "R/more.R": "more <- tarchetypes::tar_plan(extra = 4)\n",
    "analysis/n.Rmd":
      chunk("r", "targets::tar_read(raw)", "tar_load(c(extra, model))", "model", "print(ra)") +
      '`r tar_read("summary")`\n',
  });
  const file = "analysis/n.Rmd";
  await server.open(file);
  const definition = (marked) => server.definition(server.at(file, marked));
  assert.deepEqual(await definition("tar_read(r‸aw)"), ["_targets.R:2 raw"]);
  assert.deepEqual(await definition("extra, ‸model"), ["_targets.R:3 model"]);
  assert.deepEqual(await definition("c(‸extra"), ["R/more.R:1 extra"]);
  assert.deepEqual(await definition('"sum‸mary"'), ['_targets.R:4 "summary"']);
  const labels = async (marked) => {
    const found = await server.request("textDocument/completion", server.at(file, marked));
    return (found?.items ?? found ?? []).map(({ label }) => label);
  };
  for (const marked of ["tar_read(r‸aw)", "extra, m‸odel"])
    assert.deepEqual((await labels(marked)).sort(), ["extra", "model", "raw", "summary"]);
  assert.match(
    await server.hover(server.at(file, "tar_read(r‸aw)")),
    /tar_target\(raw, 1\)[^]*_targets.R:2/,
  );
  assert.match(await server.hover(server.at(file, "c(‸extra")), /^extra = 4$/m);
  assert.ok(!(await labels("print(ra‸)")).includes("summary"));
  assert.deepEqual(await server.diagnostics(file), []);
});
