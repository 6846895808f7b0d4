// A restored value behaves like the original, and different values hash differently.
import assert from "node:assert/strict";
import { before, describe, test } from "node:test";
import { knitNotebook } from "../../../extension/run/knit";
import { chunk, makeProject } from "../../support/project";
import { NOTEBOOKS } from "./roundTrip/classes";

const SEPARATOR = "<!-- next -->";

/** Every value is made before any is used. No code is echoed, so `more` changes no output. */
function render({ attach = [], rows }, number, more = "") {
  const hidden = (label, ...code) => chunk(`r ${label}, echo=FALSE`, ...code);
  const entries = Object.values(rows);
  const named = (code, index) => code.replaceAll(/\bvalue\b/g, `value${index}`);
  return [
    hidden("attach, include=FALSE", ...attach.map((name) => `library(${name})`)),
    ...entries.map(({ make }, index) =>
      hidden(`make${index}`, named(make.replaceAll(/\bN\b/g, number), index)),
    ),
    ...entries.flatMap(({ use }, index) => [
      `${SEPARATOR}\n`,
      hidden(`use${index}`, named(use, index), more),
    ]),
  ].join("\n");
}

const outputsOf = (markdown) =>
  markdown
    .split(SEPARATOR)
    .slice(1)
    .map((output) => output.trim());

async function build(project, options = {}) {
  const warnings = [];
  const { error, markdown, chunks } = await knitNotebook(project.path("n.Rmd"), {
    target: "md",
    mode: "build",
    onProgress: (message, kind) => kind === "warning" && warnings.push(message),
    ...options,
  });
  assert.ifError(error);
  const reports = Object.fromEntries(chunks.map((report) => [report.label, report]));
  return { outputs: outputsOf(markdown), reports, warnings };
}

for (const [title, notebook] of Object.entries(NOTEBOOKS)) {
  describe(title, () => {
    let first, changed, restored, afresh, expected;

    before(async () => {
      const project = makeProject({ "n.Rmd": render(notebook, 2) });
      first = await build(project);
      project.write("n.Rmd", render(notebook, 3));
      changed = await build(project);
      project.write("n.Rmd", render(notebook, 3, "invisible()"));
      restored = await build(project);
      afresh = await build(project, { mode: "buildAfresh" });
      expected = outputsOf(await makeProject({ "n.Rmd": project.read("n.Rmd") }).knit("n.Rmd"));
    });

    for (const [index, [name, { rerunsFor }]] of Object.entries(notebook.rows).entries()) {
      const [make, use] = [`make${index}`, `use${index}`];

      test(`${name}: another number gives another result`, () => {
        assert.notEqual(first.outputs[index], expected[index], "the row shows its number");
        assert.equal(changed.outputs[index], expected[index]);
      });

      test(`${name}: is ${rerunsFor ? "made again" : "restored"} for an edited chunk`, () => {
        const { reports, outputs } = restored;
        assert.equal(outputs[index], expected[index]);
        assert.equal(reports[use].status, "ran");
        assert.equal(reports[make].status, rerunsFor ? "ran" : "cached", reports[make].reason);
        if (rerunsFor) assert.match(reports[make].reason, rerunsFor);
      });

      test(`${name}: a run afresh agrees with the cache`, () => {
        const isOwn = (warning) => [make, use].some((label) => warning.includes(` ${label} `));
        assert.deepEqual(afresh.warnings.filter(isOwn), []);
        assert.equal(afresh.outputs[index], expected[index]);
      });
    }

    test("no build warns", () => {
      assert.deepEqual(
        [first, changed, restored, afresh].flatMap(({ warnings }) => warnings),
        [],
      );
    });
  });
}
