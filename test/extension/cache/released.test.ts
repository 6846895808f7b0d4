// released/ holds a page and a cache as 9ba2e54 stored them, less the record of R's start.
// Never regenerate it.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { namesIn, readChecked, writeChecked } from "../../../extension/cache/storeFiles";
import { parseReport } from "../../../extension/repro/runReport";
import { makeProject } from "../../support/project";
import { openSession } from "../../support/session";

process.env.SELVAGE_CACHE_KEY = "fixture";

const fixture = path.join(__dirname, "released");

function copyProject() {
  const project = makeProject();
  fs.cpSync(path.join(fixture, "project"), project.root, { recursive: true });
  return project;
}

const recordFiles = (store) =>
  namesIn(path.join(store, "steps")).flatMap((key) =>
    namesIn(path.join(store, "steps", key)).map((name) => path.join("steps", key, name)),
  );

async function build(project) {
  const { code, stdout, stderr } = await project.selvage(["build", "analysis/n.Rmd", "--json"]);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout).notebooks[0].chunks;
}

/** Gives the project the stored records, as if they had been made with this machine's R. */
async function adoptStore(project) {
  const store = project.path(".selvage/v1");
  await build(project);
  const machine = {};
  for (const file of recordFiles(store)) {
    const { reads } = readChecked(path.join(store, file));
    if (!("own-section" in reads)) continue;
    for (const key of Object.keys(reads))
      if (/^(startup$|env:|loaded:)/.test(key)) machine[key] = reads[key];
    fs.rmSync(path.join(store, file));
  }
  fs.rmSync(path.join(store, "notebooks"), { recursive: true });
  fs.cpSync(path.join(fixture, "store"), store, { recursive: true });
  for (const file of recordFiles(path.join(fixture, "store"))) {
    const record = readChecked(path.join(store, file));
    assert.equal(record.format, undefined);
    for (const key of Object.keys(record.reads))
      record.reads[key] = machine[key] ?? record.reads[key];
    writeChecked(path.join(store, file), record, project.root);
  }
}

test("entries of 9ba2e54 are used, but for those that its faults could have made wrong", async (context) => {
  const project = copyProject();
  await adoptStore(project);
  const { session, states, view, printed } = await openSession(context, project, {
    name: "analysis/n.Rmd",
  });
  await session.update();
  assert.deepEqual(states(), {
    ...{ read: "fresh", draw: "fresh", use: "fresh" },
    ...{ link: "stale", clock: "stale", package: "stale" },
  });
  assert.match(view("link").reason, /an earlier release/);
  assert.equal(printed("use"), "[1] 6.266");

  fs.rmSync(project.path("noise.txt"));
  project.write("analysis/n.Rmd", project.read("analysis/n.Rmd").replace("+ noise", "- noise"));
  const cached = (await build(project)).filter(({ status }) => status === "cached");
  assert.deepEqual(
    cached.map(({ label }) => label),
    ["read", "draw"],
  );
  assert.match(project.read("docs/n.html"), /\[1\] 5\.734/);
  assert.equal(project.read("noise.txt"), "0.266\n");
});

test("a page of 9ba2e54 opens whole, and is outdated only once an input changes", async () => {
  const project = copyProject();
  const text = project.read("docs/n.provenance.json");
  assert.deepEqual(parseReport(text), JSON.parse(text));
  project.initGit();
  project.git("add", ".");
  project.git("commit", "--quiet", "-m", "Start");
  const status = async () => (await project.selvage(["status"])).stdout;
  assert.match(await status(), /^published +analysis\/n\.Rmd/);
  project.write("data/a.csv", "n\n5\n");
  assert.match(await status(), /^outdated +analysis\/n\.Rmd.*data\/a\.csv/s);
});
