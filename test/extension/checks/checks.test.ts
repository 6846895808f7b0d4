import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { GitState } from "../../../extension/git/gitState";
import { Repository } from "../../../extension/git/repository";
import { chunk, makeProject } from "../../support/project";
import { makeSite } from "../../support/site";

async function check(project, file = "analysis/a.Rmd") {
  const { code, stdout, stderr } = await project.selvage(["check", file, "--json"]);
  assert.ok(stdout, stderr);
  const { checks } = JSON.parse(stdout);
  const having = (state) => checks.filter((each) => each.state === state).map(({ id }) => id);
  for (const { state, fix, explanation } of checks)
    assert.ok(explanation && (state !== "failed" || fix.text));
  return {
    code,
    failed: having("failed"),
    unknown: having("unknown"),
    text: JSON.stringify(checks),
  };
}

const commitAll = (project) => (
  project.git("add", "-A"),
  project.git("commit", "--quiet", "-m", "Work")
);

describe("the checks", { concurrency: 2 }, () => {
  test("say what they cannot know before a run, then pass, and follow edits", async () => {
    const project = makeSite({
      "analysis/a.Rmd":
        '---\ndate: "`r Sys.Date()`"\n---\n' + chunk("r", 'source("f.R")') + chunk("r", "rnorm(1)"),
      "f.R": "1\n",
    });
    commitAll(project);
    const fromRun = [
      "empty-environment",
      "seed",
      "no-cache",
      "inputs-committed",
      "inside-project",
      "network-and-clock",
    ];
    assert.deepEqual((await check(project)).unknown, fromRun);
    await project.selvage(["build"]);
    const { code, failed, unknown } = await check(project);
    assert.deepEqual([code, failed, unknown], [0, [], []]);
    project.write("f.R", "2\n");
    assert.deepEqual((await check(project)).unknown, fromRun);
    await project.selvage(["build"]);
    assert.deepEqual((await check(project)).failed, ["no-cache", "inputs-committed"]);
  });

  test("each fail for what really happened", async () => {
    const elsewhere = makeProject({ "far.csv": "1\n" });
    const project = makeProject({
      "_workflowr.yml": 'knit_root_dir: "."\nsessioninfo: ""\n',
      ".Rprofile": "left_over <- 1\n",
      "renv.lock": JSON.stringify({ Packages: { knitr: { Version: "0.1" } } }),
      "near.csv": "1\n",
    });
    const read = (file) => `readLines(${JSON.stringify(file)})`;
    project.write(
      "analysis/a.Rmd",
      chunk("r files", read(elsewhere.path("far.csv")), read(project.path("near.csv"))) +
        chunk("r clock", "Sys.time()") +
        chunk("r unseeded", "set.seed(NULL)"),
    );
    assert.equal((await project.selvage(["build"])).code, 0);
    const { code, failed, text } = await check(project);
    assert.equal(code, 1);
    assert.deepEqual(failed, [
      ...[
        "notebook-committed",
        "empty-environment",
        "seed",
        "session-information",
        "relative-paths",
      ],
      ...["version-control", "inside-project", "network-and-clock", "renv-lock"],
    ]);
    for (const detail of [
      "left_over",
      "far.csv",
      "Chunk clock reads the clock",
      "the lock has 0.1",
      "git-init",
    ])
      assert.ok(text.includes(detail), detail);
  });

  test("work from the page in a shallow clone with a detached HEAD", async () => {
    const [origin, clone] = [makeSite(), makeProject()];
    await origin.selvage(["publish"]);
    clone.git("clone", "--quiet", "--depth=1", "--no-local", origin.root, ".");
    clone.git("switch", "--quiet", "--detach");
    const { code, unknown } = await check(clone);
    assert.deepEqual([code, unknown], [0, []]);
    assert.match(
      (await clone.selvage(["history", "analysis/a.Rmd"])).stdout,
      /docs\/a.html .*Build site/,
    );
    assert.match((await clone.selvage(["verify", "analysis/a.Rmd"])).stderr, /fetch --unshallow/);
  });

  test("name a missing git, and status tells the four states", async () => {
    const project = makeSite({
      "analysis/b.Rmd": "B\n",
      "analysis/c.Rmd": "C\n",
      "analysis/sub/d.Rmd": "D\n",
    });
    const { stdout } = await project.selvage(["check", "analysis/a.Rmd"], { PATH: project.root });
    assert.match(stdout, /Git is not installed/);
    assert.deepEqual(
      JSON.parse((await project.selvage(["history", "analysis/a.Rmd", "--json"])).stdout),
      { versions: [] },
    );
    await project.selvage(["publish", "analysis/a.Rmd", "analysis/b.Rmd"]);
    project.git("add", "analysis/c.Rmd");
    project.write("analysis/b.Rmd", "Edited\n");
    const { notebooks } = JSON.parse((await project.selvage(["status", "--json"])).stdout);
    assert.deepEqual(
      notebooks.map(({ status }) => status),
      ["published", "outdated", "unpublished", "scratch"],
    );
  });
});

test("git's listing gives each file its state, whatever its name", async () => {
  const names = ["both sides.txt", "1 .M N... staged", "? modified"];
  const project = makeSite(Object.fromEntries(names.map((name) => [name, "first\n"])));
  const commit = (text) => {
    project.write(names[0], text);
    project.git("add", "-A");
    project.git("commit", "--quiet", "-m", text);
  };
  commit("base\n");
  project.git("switch", "--quiet", "-c", "other");
  commit("theirs\n");
  project.git("switch", "--quiet", "main");
  commit("ours\n");
  assert.throws(() => project.git("merge", "other"));
  for (const name of [...names.slice(1), "u new"]) project.write(name, "second\n");
  project.git("add", names[1]);
  const { head, changes } = await GitState.read(await Repository.find(project.root));
  assert.equal(head, project.git("rev-parse", "HEAD"));
  assert.deepEqual(changes, {
    staged: [names[1], names[0]],
    modified: [names[2], names[0]],
    untracked: ["u new"],
    ignored: [],
  });
});
