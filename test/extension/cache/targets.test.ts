import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { unzipSync } from "fflate";
import { chunk, makeProject, peersLibrary } from "../../support/project";
import { makeSite } from "../../support/site";

test("a rebuilt target reruns just its readers, and an outdated one fails a check", async () => {
  const pipeline = (first, unread) =>
    `library(targets)\nlist(tar_target(first, ${first}), tar_target(second, 20), tar_target(unread, ${unread}))\n`;
  const project = makeSite({
    "_targets.R": pipeline(1, 1),
    ".gitignore": "_targets/\n",
    "analysis/a.Rmd":
      chunk("r setup", "library(targets)") +
      chunk("r one", "tar_read(first)") +
      chunk("r two", "tar_load(second)") +
      chunk("r use", "second + 1"),
  });
  const environment = { R_LIBS: peersLibrary };
  const made = await project.run(
    "Rscript",
    ["-e", "targets::tar_make(callr_function = NULL)"],
    environment,
  );
  assert.equal(made.code, 0, made.stderr);
  const selvage = async (...args) => {
    const { stdout, stderr } = await project.selvage(
      [...args, "analysis/a.Rmd", "--json"],
      environment,
    );
    assert.ok(stdout, stderr);
    return JSON.parse(stdout);
  };
  const check = async (...flags) =>
    (await selvage("check", ...flags)).checks.find(({ id }) => id === "targets");
  project.git("add", "_targets.R");
  project.git("commit", "--quiet", "-m", "Add the pipeline");
  await selvage("publish");
  assert.match(project.read("docs/a.html"), /Targets:<\/strong> 2 up to date/);

  project.write("_targets.R", pipeline(5, 5));
  const { state, fix } = await check();
  assert.deepEqual([state, fix.text], ["failed", 'Run targets::tar_make(c("first")).']);
  assert.equal((await check("--fix")).summary, "1 file of the pipeline not committed");
  const ran = (await selvage("build")).notebooks[0].chunks.filter(({ status }) => status === "ran");
  assert.deepEqual(ran, [{ label: "one", status: "ran", reason: "the target `first` changed" }]);
  assert.match(project.read("docs/a.html"), /\[1\] 5[^]*\[1\] 21/);

  const { output } = await selvage("tangle", "--bundle", "--with-data");
  const unpacked = makeProject(unzipSync(fs.readFileSync(project.path(output))));
  assert.match(
    (await unpacked.run("Rscript", ["run.R"], environment)).stdout,
    /\[1\] 5[^]*\[1\] 21/,
  );
});
