import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { reviewNotebook } from "../../../extension/checks/review";
import { chunk } from "../../support/project";
import { openSession } from "../../support/session";
import { makeSite } from "../../support/site";

const setup = chunk("r setup", "x <- 1");

const makeTwo = () =>
  makeSite({
    "analysis/a.Rmd": setup + chunk("r use", "x + 1"),
    "analysis/b.Rmd": setup + chunk("r use", "x + 2"),
  });

async function selvage(project, ...args) {
  const { code, stderr } = await project.selvage(args);
  assert.equal(code, 0, stderr);
}

const cacheCheck = ({ checks }) => checks.find(({ id }) => id === "no-cache");

const inTerminal = async (project, name) =>
  cacheCheck(JSON.parse((await project.selvage(["check", name, "--json"])).stdout));

const inPanel = async (session) =>
  cacheCheck(await reviewNotebook(session.notebook, await session.runRecords()));

describe("the check on the cache", { concurrency: 2 }, () => {
  test("is about this notebook's run, whichever other runs the same chunk", async () => {
    const project = makeTwo();
    await selvage(project, "publish", "analysis/a.Rmd");
    await selvage(project, "build", "analysis/b.Rmd");
    const borrowed = await inTerminal(project, "analysis/b.Rmd");
    assert.deepEqual([borrowed.state, borrowed.lists[0].items], ["failed", ["Chunk setup"]]);
    await selvage(project, "publish", "analysis/b.Rmd");
    for (const name of ["analysis/a.Rmd", "analysis/b.Rmd"])
      assert.equal((await inTerminal(project, name)).summary, "none used", name);
  });

  test("fails in the panel only for a page that was published from the cache", async (context) => {
    const project = makeTwo();
    const { session, edit } = await openSession(context, project, { name: "analysis/a.Rmd" });
    await session.runAll();
    await edit("x + 1", "x + 3");
    await session.runAll();
    const working = await inPanel(session);
    assert.deepEqual([working.state, working.lists[0].items], ["passed", ["Chunk setup"]]);

    await selvage(project, "publish", "analysis/a.Rmd", "--cache");
    // A fresh run in the editor does nothing for the page.
    await session.runAll({ ignoringCache: true });
    const published = await inPanel(session);
    assert.deepEqual([published.state, published.fix.action], ["failed", "publish"]);

    await selvage(project, "publish", "analysis/a.Rmd");
    await session.update();
    assert.equal((await inPanel(session)).summary, "none used");
  });
});
