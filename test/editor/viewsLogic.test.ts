import assert from "node:assert/strict";
import { it } from "node:test";
import { buildGraph } from "../../extension/editor/views/graph";
import { layOut, withoutShortcuts } from "../../extension/editor/views/graphLayout";
import { describeVariables } from "../../extension/editor/views/variableRows";
import { diskFiles } from "../../server/document/files";
import { chunk, makeProject } from "../support/project";
import { openSession } from "../support/session";

function arrows(session) {
  const { nodes, edges } = buildGraph(session, diskFiles);
  const label = (id) => nodes.find((node) => node.id === id).label;
  return edges
    .map((edge) => `${label(edge.from)} ${edge.isInferred ? "~" : ">"} ${label(edge.to)}`)
    .sort();
}

it("draws from the code until a run shows what is read", async (context) => {
  const project = makeProject({
    "n.Rmd":
      chunk("r load", 'source("f.R")', 'd <- read.csv("d.csv")') +
      chunk("r use", "y <- f(d)") +
      chunk("r hidden", 'get(paste0("", "y"))'),
    "f.R": "f <- function(d) sum(d$a)\n",
    "d.csv": "a\n1\n2\n",
  });
  const { session, edit } = await openSession(context, project);
  assert.deepEqual(arrows(session), ["f.R ~ load", "load ~ use"]);
  assert.equal(await session.runAll(), undefined);
  assert.deepEqual(arrows(session), ["d.csv > load", "f.R > load", "load > use", "use > hidden"]);
  await edit("f(d)", "f(d) + 1");
  assert.deepEqual(
    describeVariables(session).map((row) => [row.variable.name, row.shape, row.chunk, row.warning]),
    [
      ["d", "data.frame 2 × 1", "load", undefined],
      ["f", "function", "load", undefined],
      ["y", "integer [1]", "use", "Stale"],
    ],
  );
});

it("keeps a cycle connected when it drops shortcuts", () => {
  const edges = ["ab", "ba", "ac", "bc"].map(([from, to]) => ({ from, to }));
  assert.deepEqual(
    withoutShortcuts(edges).map(({ from, to }) => from + to),
    ["ab", "ba", "bc"],
  );
});

for (const [name, sources] of Object.entries({
  fan: () => [0],
  chain: (index) => [...Array(index).keys()],
})) {
  it(`lays out a ${name} of 60 chunks narrowly, without overlap`, () => {
    const nodes = Array.from({ length: 60 }, (_, index) => ({ id: `n${index}`, label: "chunk" }));
    const edges = nodes
      .slice(1)
      .flatMap(({ id }, index) => sources(index + 1).map((from) => ({ from: `n${from}`, to: id })));
    const { width, boxes, routes } = layOut({ nodes, edges });
    assert.ok(width < 700);
    assert.equal(routes.length, 59);
    for (const box of boxes) {
      const overlaps = (other) =>
        Math.abs(other.x - box.x) < box.width && Math.abs(other.y - box.y) < box.height;
      assert.equal(boxes.filter(overlaps).length, 1);
    }
  });
}
