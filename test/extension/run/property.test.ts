// After any edit, the cache gives what a fresh knit gives.
//
// SELVAGE_PROPERTY_SEED       the first notebook's seed; each further notebook takes the next
// SELVAGE_PROPERTY_NOTEBOOKS  how many notebooks
// SELVAGE_PROPERTY_EDITS      how many edits to each
// SELVAGE_R=embedded          run on the embedded R
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { knitNotebook } from "../../../extension/run/knit";
import { hasCode } from "../../../extension/run/steps";
import { makeProject } from "../../support/project";
import { openSession } from "../../support/session";
import { Generator, makeRandom, renderNotebook, SEPARATOR } from "./property/generator";
import { comparable, encodeFigures, Oracle, readFiles } from "./property/oracle";

const setting = (name, usual) => Number(process.env[`SELVAGE_PROPERTY_${name}`] ?? usual);
const firstSeed = setting("SEED", 1);
const isEmbedded = process.env.SELVAGE_R === "embedded";

for (let seed = firstSeed; seed < firstSeed + setting("NOTEBOOKS", 2); seed++) {
  test(`builds and a live session equal a fresh knit after each edit (seed ${seed})`, async (context) => {
    const random = makeRandom(String(seed));
    const generator = new Generator(random, isEmbedded);
    const oracle = new Oracle(isEmbedded);
    const project = makeProject();
    const expected = () => oracle.ask(project, generator.version);
    const counts = { edits: 0, builds: 0, cached: 0, ran: 0, runs: 0, fresh: 0, failing: 0 };
    const story = [];
    save(project, generator.version);
    const { session } = await openSession(context, project);
    const views = () => session.views().filter(({ block }) => hasCode(block));
    const shown = ({ output }) => comparable(output?.markdown ?? "no output");

    async function checkFresh() {
      await session.update();
      if (!views().some(({ state }) => state === "fresh")) return;
      const { pieces } = await expected();
      // Below a failure, a fresh knit has no output to compare with.
      for (const [index, view] of views()
        .slice(0, pieces.length + 1)
        .entries()) {
        if (view.state !== "fresh") continue;
        assert.equal(shown(view), pieces[index], `piece ${index} is shown as fresh`);
        counts.fresh++;
      }
    }

    async function checkRun() {
      const { pieces } = await expected();
      const index = random.below(Math.min(views().length, pieces.length + 1));
      const ignoringCache = random.chance(0.25);
      story.push(`run piece ${index}${ignoringCache ? ", ignoring the cache" : ""}`);
      const { block } = views()[index];
      const error = await session.runChunk(block.startLine, { ignoringCache });
      if (index === pieces.length) assert.ok(error, "it fails in a fresh knit");
      else {
        assert.ifError(error);
        assert.equal(shown(views()[index]), pieces[index]);
      }
      counts.runs++;
    }

    async function checkBuild() {
      story.push("build");
      const fresh = await expected();
      const built = await knitNotebook(project.path("n.Rmd"), { target: "md", useCache: true });
      counts.builds++;
      for (const status of ["cached", "ran"])
        counts[status] += built.chunks.filter((report) => report.status === status).length;
      if (fresh.hasFailed) {
        counts.failing++;
        return assert.ok(built.error, "a fresh knit fails");
      }
      assert.ifError(built.error);
      const cut = (markdown) => markdown.trimEnd().split(SEPARATOR.trim());
      assert.deepEqual(cut(built.markdown), cut(fresh.markdown));
      assert.deepEqual(encodeFigures(built.figures), fresh.figures);
      assert.deepEqual(readFiles(project, "out"), fresh.written);
    }

    try {
      for (;;) {
        await checkFresh();
        const checks = [checkRun, checkRun, checkRun];
        checks.splice(random.below(checks.length + 1), 0, checkBuild);
        for (const check of checks) {
          await check();
          await checkFresh();
        }
        if (counts.edits === setting("EDITS", 4)) break;
        story.push(generator.edit({ isBroken: (await expected()).hasFailed }));
        if (random.chance(0.3)) story.push(generator.edit({ isBroken: false }));
        counts.edits++;
        save(project, generator.version);
      }
    } catch (error) {
      context.diagnostic(`${story.join("; ")}\n${project.read("n.Rmd").replaceAll(SEPARATOR, "")}`);
      throw error;
    }
    context.diagnostic(JSON.stringify(counts));
    assert.ok(counts.fresh > 0, "something was shown as fresh");
  });
}

function save(project, version) {
  const files = { ...version.files, "n.Rmd": renderNotebook(version) };
  for (const name of Object.keys(readFiles(project, "data")))
    if (!(name in files)) fs.rmSync(project.path(name));
  for (const [name, text] of Object.entries(files))
    if (!project.exists(name) || project.read(name) !== text) project.write(name, text);
}
