import assert from "node:assert/strict";
import { test } from "node:test";
import { hasHazard } from "../../../extension/cache/hazards";
import { reviewNotebook } from "../../../extension/checks/review";
import { nothingUnrecorded, seedSet } from "../../../extension/checks/runRules";
import { knitNotebook } from "../../../extension/run/knit";
import { chunk, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

// With the watcher, an archive and a program are no hazards.
process.env.SELVAGE_WATCHER = "off";

/** `#` stands for the chunk's label, so that no two chunks share a file. */
const CODE = {
  clock: "today <- Sys.Date()",
  "clock-seed": "set.seed(NULL); set.seed(1)",
  archive: 'untar("raw.tar", exdir = "#", tar = "internal")',
  rewrites: 'old <- readLines("seed-clock-#.txt"); writeLines(c(old, "2"), "seed-clock-#.txt")',
  program: 'version <- system2("git", "--version", stdout = TRUE)',
};

test("two hazards in one chunk each reach their own check, in either order", async () => {
  const kinds = Object.keys(CODE);
  const pairs = kinds.flatMap((first) =>
    kinds.filter((second) => second !== first).map((second) => [first, second]),
  );
  const project = makeProject({ "raw/x.txt": "1\n" });
  await project.run("tar", ["cf", "raw.tar", "raw"]);
  const chunks = pairs.map((pair, index) => {
    project.write(`seed-clock-pair${index}.txt`, "1\n");
    const code = pair.map((kind) => CODE[kind].replaceAll("#", `pair${index}`));
    return chunk(`r pair${index}`, ...code);
  });
  project.write("n.Rmd", chunks.join(""));
  const { notebook, runRecords, error } = await knitNotebook(project.path("n.Rmd"), {
    target: "md",
    mode: "build",
  });
  assert.ifError(error);
  const { report } = await reviewNotebook(notebook, runRecords);

  for (const [index, pair] of pairs.entries()) {
    const input = { notebook, report: { ...report, chunks: [report.chunks[index]] } };
    const unlessClock = pair.includes("program") ? "unknown" : "passed";
    assert.deepEqual(
      {
        recorded: pair.filter((kind) => hasHazard(report.chunks[index].hazards, kind)),
        clock: nothingUnrecorded.judge(input).state,
        seed: seedSet.judge(input).state,
      },
      {
        recorded: pair,
        clock: pair.includes("clock") ? "failed" : unlessClock,
        seed: pair.includes("clock-seed") ? "failed" : "passed",
      },
    );
  }
});

const WORKERS = [
  ["watched", "copy", "stale"],
  ["unwatched", 'function(n) system(sprintf("cp source%d copy%d", n, n))', "unverified"],
];

for (const [kind, worker, state] of WORKERS)
  test(`the clock does not hide that ${kind} workers write the file that a chunk reads`, async (context) => {
    const project = makeProject({
      source1: "old\n",
      source2: "other\n",
      "n.Rmd":
        chunk(
          "r write",
          "started <- Sys.time()",
          // Only the workers ever spell the names.
          'copy <- function(n) writeLines(readLines(paste0("source", n)), paste0("copy", n))',
          `invisible(parallel::mclapply(1:2, ${worker}, mc.cores = 2))`,
        ) + chunk("r read", 'readLines("copy1")'),
    });
    const { session, run, printed, states, edit } = await openSession(context, project);
    assert.ifError(await session.runAll());
    assert.equal(printed("read"), '[1] "old"');
    await edit("old", "new", "source1");
    assert.equal(states().read, state);
    await run("read");
    assert.equal(printed("read"), '[1] "new"');
  });
