// The net: a publish runs afresh, and is compared with what the cache would have served.
import assert from "node:assert/strict";
import { test } from "node:test";
import { makeProject } from "../../support/project";
import { openSession } from "../../support/session";
import { notebook } from "./cases/check";

// No hook sees a call of R's internals, so this stands for any input that Selvage misses.
const unseen =
  "length(.Internal(list.files('hidden', NULL, FALSE, FALSE, FALSE, FALSE, FALSE, FALSE)))";

function makeStudy(chunks) {
  const project = makeProject({
    "_workflowr.yml": 'seed: 1\nknit_root_dir: "."\nsessioninfo: ""\n',
    "analysis/_site.yml": "output_dir: ../docs\n",
    "analysis/n.Rmd": notebook(chunks),
    "hidden/one": "",
  });
  project.initGit();
  project.git("add", ".");
  project.git("commit", "--quiet", "-m", "Start");
  return project;
}

async function build(project) {
  const { code, stdout, stderr } = await project.selvage(["build", "analysis/n.Rmd", "--json"]);
  assert.equal(code, 0, stderr);
  const { chunks } = JSON.parse(stdout).notebooks[0];
  return chunks.filter(({ status }) => status === "ran").map(({ label }) => label);
}

test("a publish names each chunk whose cached result was wrong, and those then always run", async () => {
  const project = makeStudy({
    text: unseen,
    value: `count <- ${unseen}`,
    figure: `plot(${unseen})`,
    file: `writeLines(format(${unseen}), 'count.txt')`,
    steady: "f <- function(x) x; for (i in 1:3) f(i); f; new.env(); plot(cars); draws <- runif(2)",
    below: "count * 2",
  });
  await build(project);
  project.write("hidden/two", "");
  assert.deepEqual(await build(project), []);

  const { code, stderr } = await project.selvage(["publish", "analysis/n.Rmd"]);
  assert.equal(code, 0, stderr);
  const named = [...stderr.matchAll(/n\.Rmd:\d+: chunk (\w+) gave another result/g)];
  const wrong = ["text", "value", "figure", "file"];
  assert.deepEqual(
    named.map(([, label]) => label),
    wrong,
  );
  assert.match(stderr, /n\.Rmd:1: chunk text /);
  assert.deepEqual(await build(project), wrong);
  project.write("hidden/three", "");
  assert.deepEqual(await build(project), [...wrong, "below"]);
});

test("in the editor, a run that ignores the cache leaves such a chunk unverified", async (context) => {
  const project = makeStudy({ count: unseen, steady: "1 + 1" });
  const { session, force, states, view } = await openSession(context, project, {
    name: "analysis/n.Rmd",
  });
  await session.runAll();
  project.write("hidden/two", "");
  await force("count");
  await force("steady");
  assert.deepEqual(states(), { count: "unverified", steady: "fresh" });
  assert.match(view("count").reason, /gave another result when run afresh/);
});
