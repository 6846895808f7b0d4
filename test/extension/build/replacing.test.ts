import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { chunk } from "../../support/project";
import { makeSite, publishA } from "../../support/site";

const reasonOf = async (project, environment?) =>
  JSON.parse((await project.selvage(["build", "--json"], environment)).stdout).notebooks[0].reason;

describe("outputs and the user's files", () => {
  test("a hand-written file in an output's place is kept, and --out spares notebooks and data", async () => {
    const project = makeSite({
      "analysis/a.Rmd": chunk("r", 'readLines("notes.txt")'),
      "analysis/b.Rmd": "Other\n",
      "analysis/a.md": "My notes\n",
      "docs/b.html": "My page\n",
    });
    const build = (...args) => project.selvage(["build", "analysis/a.Rmd", "--to", "md", ...args]);
    const copyIn = ({ stderr }) => project.read(/is kept as (.*)/.exec(stderr)[1]);
    assert.equal(copyIn(await build()), "My notes\n");
    assert.equal(copyIn(await project.selvage(["publish", "analysis/b.Rmd"])), "My page\n");
    assert.match((await build("--out", "notes.txt")).stderr, /notes.txt is a source/);
    assert.match((await build("--out", "analysis/b.Rmd")).stderr, /b.Rmd is a notebook/);
    assert.deepEqual(["notes.txt", "analysis/b.Rmd"].map(project.read), ["first\n", "Other\n"]);
    project.write("analysis/a.Rmd", "Edited\n");
    assert.doesNotMatch((await build()).stderr, /is kept as/);
    assert.equal(copyIn(await build("--no-cache", "--out", "notes.txt")), "first\n");
    assert.doesNotMatch((await build("--no-cache", "--out", "notes.txt")).stderr, /is kept as/);
    project.write("data.csv", "1\n");
    const diff = await project.selvage(["diff", "analysis/b.Rmd", "HEAD", "--out", "data.csv"]);
    assert.equal(copyIn(diff), "1\n");
  });

  test("publishing removes only the figures that a run drew", async () => {
    const project = makeSite({
      "docs/figure/a.Rmd/schema.png": "mine",
      "docs/figure/a.Rmd/old-1.png": "",
    });
    project.git("add", "docs");
    project.git("commit", "--quiet", "-m", "Add figures");
    await publishA(project);
    assert.equal(project.git("ls-files", "docs/figure"), "docs/figure/a.Rmd/schema.png");
  });
});

describe("what counts as current", () => {
  test("a page or figure from another run is built again, and so is one that reads the environment", async () => {
    const project = makeSite({ "analysis/a.Rmd": chunk("r p", "plot(1)", 'Sys.getenv("DOSE")') });
    await project.selvage(["publish"], { DOSE: "low" });
    project.write("docs/figure/a.Rmd/p-1.png", "other");
    assert.equal(await reasonOf(project, { DOSE: "low" }), "p-1.png is from another run");
    project.git("checkout", "docs/a.provenance.json");
    assert.match(await reasonOf(project, { DOSE: "low" }), /page is from another run/);
    project.git("checkout", "docs");
    assert.equal(await reasonOf(project, { DOSE: "low" }), undefined);
    fs.rmSync(project.path(".selvage"), { recursive: true });
    await reasonOf(project, { DOSE: "high" });
    assert.match(project.read("docs/a.html"), /\[1\] &quot;high/);
    assert.deepEqual(JSON.parse(project.read("docs/a.provenance.json")).environment, ["DOSE"]);
  });

  test("a file that a run only looked for outdates the page as it comes or goes", async () => {
    const project = makeSite({
      "analysis/a.Rmd": chunk("r", 'file.exists("old.txt", "new.txt", "local.txt")'),
      ...{ "old.txt": "", "local.txt": "" },
    });
    const status = async () => (await project.selvage(["status"])).stdout;
    project.git("add", "old.txt");
    await project.selvage(["publish"]);
    fs.rmSync(project.path("local.txt"));
    assert.match(await status(), /^published/);
    project.git("commit", "--quiet", "-m", "Add a flag");
    await project.selvage(["publish"]);
    project.write("new.txt", "");
    assert.match(await status(), /^outdated .* new.txt has appeared/);
    for (const name of ["new.txt", "old.txt"]) fs.rmSync(project.path(name));
    assert.match(await status(), /^outdated .* old.txt is missing/);
    await project.selvage(["publish", "--outdated"]);
    assert.equal(project.git("ls-files", "old.txt"), "");
    assert.match(await status(), /^published/);
  });

  test("a deletion from a listed folder is committed, and --outdated takes the readers too", async () => {
    const project = makeSite({
      "analysis/a.Rmd": chunk("r", 'readRDS("n.rds") * 100'),
      "analysis/b.Rmd": chunk("r", 'saveRDS(length(list.files("data", "txt$")), "n.rds")'),
      ...{ "data/1.txt": "", "data/2.txt": "", "data/other.md": "" },
    });
    project.git("add", "data");
    project.git("commit", "--quiet", "-m", "Add data");
    await project.selvage(["publish"]);
    for (const name of ["2.txt", "other.md"]) fs.rmSync(project.path(`data/${name}`));
    await project.selvage(["build", "analysis/b.Rmd", "--out", "b.html"]);
    assert.match((await project.selvage(["check", "analysis/b.Rmd"])).stdout, /2.txt: deleted/);
    fs.rmSync(project.path("n.rds"));
    await project.selvage(["publish", "--outdated"]);
    assert.equal(project.git("ls-files", "data"), "data/1.txt\ndata/other.md");
    assert.match(project.git("show", "HEAD:docs/a.html"), /\[1\] 100/);
  });
});
