import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, test } from "node:test";
import { chunk, cliPath, makeProject } from "../../support/project";
import { addHook, makeSite, stateOf, subjects } from "../../support/site";

describe("faults in a publish", { concurrency: 2 }, () => {
  test("a kill at one write after another leaves the old state", async () => {
    // Ends the process just before its Nth rename, which is how each file and journal entry appears.
    const killer = makeProject({
      "kill.cjs": `const fs = require("fs"), rename = fs.renameSync; let left = +process.env.RENAMES;
        fs.renameSync = (from, to) => (/selvage-publish|docs/.test(to) && left-- === 0 && process.kill(process.pid, "SIGKILL"), rename(from, to));`,
    });
    const project = makeSite({ "docs/a.html": "old page", "docs/figure/a.Rmd/old.png": "old" });
    project.git("add", "docs");
    project.git("commit", "--quiet", "-m", "Old site");
    project.write("notes.txt", "staged\n");
    project.git("add", "notes.txt");
    const before = stateOf(project);
    let kills = 0;
    for (let renames = 1; subjects(project)[0] !== "Build site."; renames += 3, kills++) {
      const args = [
        "--require",
        killer.path("kill.cjs"),
        cliPath,
        "publish",
        "--cache",
        "--tag",
        "v1",
      ];
      const { code, stderr } = await project.run(process.execPath, args, { RENAMES: renames });
      if (code === 0) break;
      assert.equal(code, "SIGKILL", stderr);
      await project.selvage(["status"]);
      for (const name of fs
        .readdirSync(project.path(".git"))
        .filter((each) => each.startsWith("selvage-index")))
        fs.rmSync(project.path(`.git/${name}`));
      assert.deepEqual(stateOf(project), before, `before rename ${renames}`);
    }
    assert.ok(kills > 3);
    assert.equal(project.git("status", "--short"), "M  notes.txt");
  });

  test("a full disk stops it cleanly, and the next one works", async () => {
    const project = makeSite({ "analysis/a.Rmd": "Words. ".repeat(2000) + chunk("node", "1") });
    const before = stateOf(project);
    // No file can grow past 20 kB, and the page would.
    const script = 'trap "" XFSZ; ulimit -f 40; exec "$@"';
    const { code, stderr } = await project.run("sh", [
      "-c",
      script,
      "sh",
      process.execPath,
      cliPath,
      "publish",
    ]);
    assert.equal(code, 1);
    assert.match(stderr, /Cannot write .*docs/);
    assert.deepEqual(stateOf(project), before);
    assert.equal((await project.selvage(["publish"])).code, 0);
  });

  test("a second publish at the same time is refused, and harms neither", async () => {
    const project = makeSite();
    const second = `[ -e .git/tried ] || { touch .git/tried; "${process.execPath}" "${cliPath}" publish 2> .git/second; }; true`;
    addHook(project, "pre-commit", second);
    const first = spawn(process.execPath, [cliPath, "publish"], { cwd: project.root });
    assert.deepEqual(await once(first, "exit"), [0, null]);
    assert.match(project.read(".git/second"), /Another publish is under way/);
    assert.deepEqual(subjects(project), ["Build site.", "Publish a.Rmd", "Start"]);
  });

  test("a link in the site cannot lead its files out of the project", async () => {
    const [project, elsewhere] = [makeSite({ "docs/.nojekyll": "" }), makeProject()];
    fs.symlinkSync(elsewhere.root, project.path("docs/site_libs"));
    assert.match((await project.selvage(["publish"])).stderr, /leads out of the project/);
    project.write("analysis/a.Rmd", "$x$\n");
    assert.match((await project.selvage(["build"])).stderr, /leads out of the project/);
    assert.deepEqual(fs.readdirSync(elsewhere.root), []);
  });
});
