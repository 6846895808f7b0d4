// Pages that have no report. test/extension/checks/workflowr.test.ts has one from workflowr itself.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { whyOutdated } from "../../../extension/build/outdated";
import { chunk } from "../../support/project";
import { makeSite } from "../../support/site";
import { commit, notebookOf, statusOf } from "../../support/theirGit";

test("another tool's page is current until an input really changes", async () => {
  const project = makeSite({
    "analysis/a.Rmd":
      'See "notes.txt".\n\n' +
      chunk(
        "r",
        'source("code/f.R")',
        'x <- read.csv(file.path("data", "d.csv"))',
        'y <- c(readLines("late.txt"), readLines("private.txt"), list.files("raw"))',
        'for (name in names(x)) readRDS(paste0("fits/", name, ".rds"))',
        'read.csv(file.path(folder, "far.csv"))',
        'write.csv(x, file.path("output", "x.csv"))',
      ),
    ...{ "code/f.R": 'scan("data/deep.txt")\n', "data/d.csv": "1\n", "data/deep.txt": "1\n" },
    ...{ "fits/one.rds": "1\n", "elsewhere/far.csv": "1\n" },
    ...{ "raw/1.txt": "1\n", ".gitignore": "private.txt\n", "private.txt": "1\n" },
  });
  commit(project, "Sources");
  commit(project, "Build site.", { "docs/a.html": "<p>Their page</p>" });
  const expect = async (reason) => {
    assert.equal(await statusOf(project), reason ? `outdated: ${reason}` : "published");
    assert.equal(await whyOutdated(await notebookOf(project)), reason);
  };
  await expect(undefined);

  commit(project, "No input changes", {
    ...{ "notes.txt": "2\n", "output/x.csv": "1\n", "late.txt": "1\n" },
    "analysis/_site.yml": "output_dir: ../docs\nnavbar: {}\n",
  });
  fs.chmodSync(project.path("code/f.R"), 0o755);
  commit(project, "A mode");
  await expect(undefined);

  for (const [name, text, what = "changed"] of [
    ["analysis/a.Rmd", "Other\n"],
    ["code/f.R", "2\n"],
    ["data/d.csv", "2\n"],
    ["data/deep.txt", "2\n"],
    ["late.txt", "2\n"],
    ["fits/one.rds", "2\n"],
    ["elsewhere/far.csv", "2\n"],
    ["_workflowr.yml", 'seed: 8\nknit_root_dir: "."\n'],
    ["raw/2.txt", "2\n", "has appeared"],
  ]) {
    commit(project, "Change", { [name]: text });
    await expect(`${name} ${what}`);
    project.git("revert", "--no-edit", "HEAD");
  }
  await expect(undefined);

  fs.rmSync(project.path("data/d.csv"));
  await expect("data/d.csv is missing");
  project.git("checkout", "--quiet", "--", "data");
  fs.utimesSync(project.path("docs/a.html"), 1, 1);
  await expect("private.txt is newer than the page");
});

test("its data counts in a submodule, and when a rebase slips a change beneath it", async () => {
  const project = makeSite({
    "analysis/a.Rmd": chunk("r", 'scan("d.txt")', 'scan("lab/notes.txt")'),
  });
  project.git(
    "-c",
    "protocol.file.allow=always",
    "submodule",
    "--quiet",
    "add",
    makeSite().root,
    "lab",
  );
  commit(project, "Data", { "d.txt": "1\n" });
  project.git("branch", "theirs");
  commit(project, "Sources", { "notes.txt": "2\n" });
  const version = project.git("rev-parse", "--short=7", "HEAD");
  commit(project, "Build site.", {
    "docs/a.html": `<strong>Repository version:</strong> ${version}`,
  });
  project.write("lab/notes.txt", "second\n");
  assert.equal(await statusOf(project), "outdated: lab/notes.txt changed");
  project.write("lab/notes.txt", "first\n");
  assert.equal(await statusOf(project), "published");

  project.git("switch", "--quiet", "theirs");
  commit(project, "More data", { "d.txt": "2\n" });
  project.git("rebase", "--quiet", "theirs", "main");
  assert.equal(await statusOf(project), "outdated: d.txt changed");
});
