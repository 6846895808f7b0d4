import assert from "node:assert/strict";
import { it } from "node:test";
import { buildGraph } from "../../extension/editor/views/graph";
import { layOut, withoutShortcuts } from "../../extension/editor/views/graphLayout";
import {
  describeVariables,
  shapeOf,
  shortValue,
  unfold,
} from "../../extension/editor/views/variableRows";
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

it("gives short values and unfolds lists, calling no method of the notebook", async (context) => {
  const project = makeProject({
    "n.Rmd": chunk(
      "r make",
      'format.mine <- length.mine <- `[.mine` <- function(x, ...) stop("called")',
      'mixed <- list(a = c(pi, NA), "x\\n", inner = list(f = factor(c("lo", NA)), 1:9), none = NULL)',
      'kinds <- list(day = as.Date("2024-01-31"), at = .POSIXct(90, "UTC"), f = function(x, ...) x,',
      '  own = structure(1:3, class = "mine"), long = strrep("é", 999), bad = "\\xff", r = as.raw(1))',
      'blank <- c(alist(x = ), s = NA_character_, d = list(`attr<-`(factor(1:2), "levels", sum)))',
      "many <- as.list(1:250)",
    ),
  });
  const { session } = await openSession(context, project);
  assert.equal(await session.runAll(), undefined);
  const { mixed, kinds, blank, many } = Object.fromEntries(
    session.variables().map((variable) => [variable.name, variable]),
  );
  const lines = (value) =>
    unfold(value).listed.map((each) => [each.name, shortValue(each), shapeOf(each)].join("|"));
  assert.deepEqual(lines(mixed), [
    "a|3.141593 NA|numeric [2]",
    '[[2]]|"x\\n"|character [1]',
    "inner||list [2]",
    "none||NULL",
  ]);
  assert.deepEqual(lines(mixed.members[1]), [
    "f|lo <NA>|factor [2]",
    "[[2]]|1 2 3 4 5 ...|integer [9]",
  ]);
  assert.deepEqual(lines(kinds), [
    "day|2024-01-31|Date [1]",
    "at|1970-01-01 00:01:30|POSIXct [1]",
    "f|(x, ...)|function",
    "own||mine [3]",
    `long|"${"é".repeat(30)}…|character [1]`,
    'bad|"\\xff"|character [1]',
    "r|01|raw [1]",
  ]);
  assert.deepEqual(lines(blank), ["x||name", "s|NA|character [1]", "d||factor [2]"]);
  assert.deepEqual([unfold(many).listed.length, unfold(many).leftOut], [100, 150]);
  // Completion offers these.
  assert.deepEqual(
    mixed.members.map(({ name }) => name),
    ["a", "inner", "none"],
  );
  // Older records.
  assert.deepEqual(lines({ members: [{ name: "b", type: "integer" }, { name: "a" }] }), [
    "b||integer",
    "a||",
  ]);
  assert.deepEqual(unfold({}), { listed: [], leftOut: 0 });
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
