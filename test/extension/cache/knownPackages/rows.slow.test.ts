import assert from "node:assert/strict";
import path from "node:path";
import { describe, test } from "node:test";
import { KNOWN_PACKAGES } from "../../../../extension/cache/knownPackages";
import { knitNotebook } from "../../../../extension/run/knit";
import { chunk, makeProject, peersLibrary, renvLibrary } from "../../../support/project";
import { packageFiles } from "../cases/check";
import { SAMPLES } from "./samples";

process.env.R_LIBS = [peersLibrary, renvLibrary].join(path.delimiter);
// The rows are for the portable path. The watcher lifts some of their hazards.
process.env.SELVAGE_WATCHER = "off";

test("every known package has a sample", () => {
  assert.deepEqual([...KNOWN_PACKAGES.keys()], Object.keys(SAMPLES));
});

/** R code that fails unless the package has the functions that its row names. */
function checkNames(name, row) {
  const named = ["Hooks", "Calls", "Steady", "Effects", "Builders", "Reachers", "Routines"]
    .flatMap((field) => row[field] ?? [])
    .map((word) => word.replace(/=.*/, ""));
  return named.map((each) => `stopifnot(exists("${each}", asNamespace("${name}")))`);
}

describe("the row of", { concurrency: 2 }, () => {
  for (const [name, row] of KNOWN_PACKAGES) {
    test(name, async () => {
      const { code, hazards = [], isEffect = false, isAbsent } = SAMPLES[name];
      const project = makeProject({
        "n.Rmd":
          chunk("r sample", code) + chunk("r names", ...(isAbsent ? [] : checkNames(name, row))),
        ...packageFiles("own", "one <- function() 1"),
      });
      const { error, runRecords } = await knitNotebook(project.path("n.Rmd"), {
        target: "md",
        mode: "build",
      });
      assert.ifError(error);
      const { record } = runRecords.steps[0];
      assert.deepEqual(record.hazards?.map(({ kind }) => kind) ?? [], hazards);
      assert.equal("effects" in record.writes, isEffect);
      const keys = [...Object.keys(record.reads), ...Object.keys(record.writes)];
      if (row.Traits?.includes("busy")) assert.ok(!keys.includes(`compiled:${name}`));
      if (row.Traits?.includes("stateless"))
        assert.ok(!keys.some((key) => key.startsWith(`state/${name}/`)));
    });
  }
});
