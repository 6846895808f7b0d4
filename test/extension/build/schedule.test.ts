import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { setImmediate as nextTurn } from "node:timers/promises";
import { schedule } from "../../../extension/build/schedule";
import { resolveEditions } from "../../../extension/project/editions";
import { chunk, makeProject } from "../../support/project";
import { makeSite } from "../../support/site";

/** Schedules three variants on a stand-in for a cluster, and gives what started and ended. */
async function runVariants(code, { shared = [], written = [] } = {}) {
  const project = makeProject({ "n.Rmd": chunk("r", code) });
  const notebooks = await resolveEditions(
    ["a", "b", "c"].map((name) => ({ file: project.path("n.Rmd"), variant: { name, keep: [] } })),
  );
  const [events, warnings] = [[], []];
  const files = Object.fromEntries(written.map((name) => [name, "hash"]));
  const executor = {
    isCluster: true,
    isUnderWay: () => false,
    async knit(notebook, { mode }, { onShared }) {
      const startedAt = events.push(`+${notebook.variant.name}${mode === "build" ? "" : "!"}`);
      await nextTurn();
      onShared(shared.map(project.path));
      await nextTurn();
      const runRecords = {
        steps: [{ step: { code: [code] }, isCached: false, record: { files, reads: {} } }],
      };
      return { runRecords, startedAt, endedAt: events.push(`-${notebook.variant.name}`) };
    },
  };
  const work = {
    taskOf: () => ({ mode: "build" }),
    take: (_, { knit }) => knit().then(() => "built"),
  };
  await schedule(notebooks, work, {
    jobs: 3,
    executor,
    onProgress: (_, line) => warnings.push(line),
  });
  return { events: events.join(" "), warnings };
}

describe("variants on a cluster", () => {
  it("go side by side where only a shared chunk writes a common file", async () => {
    const { events, warnings } = await runVariants('saveRDS(1, "all.rds")', {
      shared: ["all.rds"],
    });
    assert.deepEqual([events, warnings], ["+a +b +c -a -b -c", []]);
  });

  it("go side by side where they only add to a log", async () => {
    const { events } = await runVariants('cat(params$k, file = "runs.log", append = TRUE)');
    assert.equal(events, "+a +b +c -a -b -c");
  });

  it("take turns where each would write the same file", async () => {
    const { events, warnings } = await runVariants('saveRDS(params, "all.rds")');
    assert.equal(events, "+a -a +b -b +c -c");
    assert.match(warnings.join("\n"), /^.*its variants all write all.rds.*$/);
  });

  it("run again, afresh and in turns, where only their runs reveal such a file", async () => {
    const { events } = await runVariants("saveRDS(params, computed())", { written: ["all.rds"] });
    assert.equal(events, "+a +b +c -a -b -c +a! -a +b! -b +c! -c");
  });
});

describe("publish --jobs", () => {
  it("runs notebooks side by side, and again a reader that went too early", async () => {
    const name = 'paste0("n", nchar(getwd()) > 0, ".txt")';
    const project = makeSite({
      "analysis/a.Rmd": chunk("r", 'file.create("begun")', `readLines(${name})`),
      "analysis/b.Rmd": chunk(
        "r",
        'while (!file.exists("begun")) Sys.sleep(0.05)',
        `Sys.sleep(0.5); writeLines("from b", ${name})`,
      ),
    });
    const { code, stderr } = await project.selvage(["publish", "--jobs", "2"]);
    assert.equal(code, 0, stderr);
    assert.match(project.git("show", "HEAD:docs/a.html"), /\[1\] (&quot;|")from b/);
  });
});
