import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { chunk } from "../../support/project";
import { openSession } from "../../support/session";
import { makeRenvProject } from "./support";

describe("under renv", { concurrency: 2 }, () => {
  test("a chunk depends on what it uses, and not on renv's scan or shims", async (context) => {
    const project = await makeRenvProject({
      "d.txt": "1\n",
      "other.Rmd": chunk("r", "1"),
      "n.Rmd":
        chunk("r apart", "apart <- 1") +
        chunk("r read", 'n <- as.numeric(readLines("d.txt"))') +
        chunk("r attach", "library(R6)") +
        chunk("r use", "c(n, is.R6(n))"),
    });
    const first = await openSession(context, project);
    assert.ifError(await first.session.runAll());
    const fresh = { apart: "fresh", read: "fresh", attach: "fresh", use: "fresh" };
    assert.deepEqual(first.states(), fresh);
    project.write("scratch.R", "library(splines)\n");
    await first.edit("1", "2", "other.Rmd");
    assert.deepEqual(first.states(), fresh);
    await first.edit("apart <- 1", "apart <- another <- 2");
    assert.deepEqual(await first.ran(() => first.session.runAll()), ["apart"]);

    // A new process is given the rest from the cache.
    const { session, ran, edit, printed, states } = await openSession(context, project);
    await edit("c(n,", "c(n + 1,");
    assert.deepEqual(await ran(() => session.runAll()), ["use"]);
    assert.equal(printed("use"), "[1] 2 0");

    // As when renv::restore() points the library at another version in its cache.
    const [link, other] = [path.join(project.library, "R6"), project.path("../R6")];
    fs.cpSync(fs.realpathSync(link), other, { recursive: true, dereference: true });
    fs.appendFileSync(path.join(other, "DESCRIPTION"), "Note: another build\n");
    fs.unlinkSync(link);
    fs.symlinkSync(other, link, "junction");
    await session.update();
    assert.equal(states().attach, "stale");
  });

  test("the user's code that renv runs as it loads is still followed", async () => {
    const project = await makeRenvProject({
      "dose.txt": "low\n",
      "n.Rmd": chunk("r", 'getOption("dose")'),
    });
    project.write("renv/settings.R", 'options(dose = readLines("dose.txt"))\n');
    for (const dose of ["low", "high"]) {
      project.write("dose.txt", `${dose}\n`);
      const { code, stderr } = await project.selvage(["build", "n.Rmd", "--to", "md"]);
      assert.equal(code, 0, stderr);
      assert.ok(project.read("n.md").includes(`[1] "${dose}"`));
    }
  });
});
