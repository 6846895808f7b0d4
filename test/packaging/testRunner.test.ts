import assert from "node:assert/strict";
import path from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { runTestFile } from "../../scripts/testProcess";
import { opensEditor, runQueue } from "../../scripts/testQueue";
import { makeProject } from "../support/project";

const files = [
  "test/server/a.test.ts",
  "test/extension/b.test.ts",
  "test/extension/c.slow.test.ts",
  "test/editor/d.slow.test.ts",
  "test/packaging/inHost.slow.test.ts",
];

for (const [hasRoom, most] of [
  [false, 2],
  [true, 3],
]) {
  test(`the queue runs every file, ${most} at once, long ones first and one editor at a time`, async () => {
    const running = new Set();
    const moments = [];
    const run = async (file) => {
      moments.push([...running.add(file)]);
      await sleep(5);
      running.delete(file);
    };
    await runQueue(files, run, {
      lanes: 2,
      hasRoom: () => (hasRoom ? Promise.resolve(true) : sleep(1, false)),
    });
    const started = moments.map((moment) => moment.at(-1));
    assert.deepEqual(started.toSorted(), files.toSorted());
    assert.deepEqual([started[0], started[1], started[4]], [files[3], files[2], files[0]]);
    assert.equal(Math.max(...moments.map((moment) => moment.length)), most);
    assert.ok(moments.every((moment) => moment.filter(opensEditor).length <= 1));
  });
}

test("a failure is placed in its suite, and a file that cannot load fails", async () => {
  // With it, Node's runner takes itself for a test, and runs nothing.
  delete process.env.NODE_TEST_CONTEXT;
  const one = (body) => `require("node:test").test("it", () => { ${body} });`;
  const project = makeProject({
    "good.js": one(""),
    "suite.js": one("throw new Error('on purpose')"),
    "both.js": 'require("./good"); require("./suite");',
    "broken.js": "(",
  });
  const run = async (name) => {
    const { passed, failedIn, output } = await runTestFile(project.path(name));
    return [passed, failedIn.map((file) => path.basename(file)), output.includes("on purpose")];
  };
  assert.deepEqual(await run("good.js"), [1, [], false]);
  assert.deepEqual(await run("both.js"), [1, ["suite.js"], true]);
  assert.deepEqual(await run("broken.js"), [0, ["broken.js"], false]);
});
