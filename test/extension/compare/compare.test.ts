import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { makeSite, stateOf } from "../../support/site";

const file = "analysis/a.Rmd";
const home = makeProject();

async function json(project, args, env = {}) {
  const { code, stdout, stderr } = await project.selvage([...args, "--json"], {
    HOME: home.root,
    ...env,
  });
  assert.ok(stdout, stderr);
  return { code, ...JSON.parse(stdout) };
}

describe("verify and diff", { concurrency: 2 }, () => {
  test("verify runs the page's commit, and leaves the checkout alone", async () => {
    const project = makeSite({
      [file]:
        '---\ndate: "`r Sys.time()`"\n---\n' +
        chunk(
          "r load",
          'x <- scan("raw.txt", quiet = TRUE)',
          'writeLines("a", "out/a.txt")',
          "getwd()",
        ) +
        chunk("r stamp", 'cat("Made", format(Sys.time(), "%d %B %Y at %H:%M:%OS3"))') +
        chunk(
          "r draw",
          'n <- as.numeric(Sys.getenv("SAMPLE_SIZE", "3"))',
          "sum(x) + n",
          "plot(rnorm(n))",
        ) +
        chunk("r", "sessionInfo()"),
      "raw.txt": "1 2\n",
    });
    fs.mkdirSync(project.path("out"));
    assert.match((await project.selvage(["verify", file])).stderr, /a.Rmd:1: It is not published/);
    await json(project, ["publish"]);
    project.write(file, "Edited since\n");
    const before = stateOf(project);
    const same = await json(project, ["verify", file], { TZ: "Asia/Tokyo" });
    assert.deepEqual(
      [same.code, same.status, same.commit],
      [0, "reproduced", project.git("rev-parse", "HEAD~")],
      same.message,
    );
    const other = await json(project, ["verify", file], { SAMPLE_SIZE: "4" });
    assert.deepEqual([other.code, other.status, other.chunk.label], [1, "differs", "draw"]);
    assert.deepEqual(other.chunk.output, ["-## [1] 6", "+## [1] 7"]);
    assert.match(other.message, /does not record the environment's SAMPLE_SIZE\./);
    assert.deepEqual(other.chunk.figures, ["figure/a.Rmd/draw-1.png"]);
    assert.deepEqual(stateOf(project), before);

    const embedded = await json(project, ["verify", file], { SELVAGE_R: "embedded" });
    assert.ok(
      embedded.changes.some(({ kind }) => kind === "r"),
      embedded.message,
    );
    project.write("raw.txt", "1 5\n");
    const lacking = await json(project, ["verify", file]);
    assert.deepEqual([lacking.code, lacking.status], [1, "unverifiable"]);
    assert.match(lacking.message, /raw.txt/);
  });

  test("diff uses stored results, and runs a version only when asked", async () => {
    const text = (extra) =>
      chunk("r", 'knitr::read_chunk("code/s.R")') +
      chunk("r total") +
      chunk("r picture", "plot(x)") +
      extra +
      chunk("r steady", "1");
    const project = makeSite({
      [file]: text(chunk("r gone", "2")),
      "code/s.R": '## ---- total\nx <- scan("d.txt", quiet = TRUE)\nsum(x)\n',
      "d.txt": "1 2\n",
    });
    await json(project, ["publish", "--tag", "submitted-1", "--add", "d.txt"]);
    project.write("d.txt", "1 5\n");
    project.git("commit", "--quiet", "-am", "More data");
    project.write("code/s.R", project.read("code/s.R").replace("sum", "prod"));
    project.write(file, text(chunk("r added", "'<b>'")));
    const states = ({ chunks }) => chunks.map(({ label, status }) => `${label} ${status}`).slice(1);
    const noR = { SELVAGE_R: "/nowhere" };
    const unrun = await json(project, ["diff", file, "submitted-1"], noR);
    assert.equal(unrun.hasResults, false);
    assert.deepEqual(
      unrun.changes.map(({ name }) => name),
      ["code/s.R", "d.txt"],
    );

    await json(project, ["publish"]);
    const stored = await json(
      project,
      ["diff", file, "submitted-1", "HEAD~", "--out", "diff.html"],
      noR,
    );
    assert.deepEqual(states(stored), [
      "total changed",
      "picture changed",
      "gone removed",
      "added added",
      "steady same",
    ]);
    assert.deepEqual(stored.chunks[1].code.slice(1), ["-sum(x)", "+prod(x)"]);
    assert.deepEqual(stored.chunks[1].output, ["-## [1] 3", "+## [1] 5"]);
    assert.equal(new Set(project.read("diff.html").match(/data:image\/png[^"]+/g)).size, 2);
    assert.ok(!project.read("diff.html").includes("<b>"));

    assert.equal((await json(project, ["diff", file, "HEAD~2"])).hasResults, false);
    const rerun = await json(project, ["diff", file, "HEAD~2", "--run"]);
    assert.deepEqual(rerun.chunks[1].output, ["-## [1] 6", "+## [1] 5"]);
    assert.match(
      (await project.selvage(["diff", file, "--", "--output=x"])).stderr,
      /not a commit/,
    );
  });
});
