import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { chunk, makeProject } from "../../support/project";
import { makeSite } from "../../support/site";

const sources = {
  DESCRIPTION: "Package: study\nVersion: 1.0\nTitle: Study\nDescription: A test.\nLicense: MIT\n",
  NAMESPACE: "export(first)\nexport(second)\nS3method(format,tagged)\n",
  "R/a.R": "first <- function() helper() + 1\nhelper <- function() 10\n",
  "R/b.R": 'second <- function() 20\nlimit <- 1\nformat.tagged <- function(x, ...) "old"\n',
};

describe("the project as a package", { concurrency: 2 }, () => {
  test("load_all is followed function by function", async () => {
    const project = makeSite({
      ...sources,
      "analysis/a.Rmd":
        chunk("r load", "pkgload::load_all(quiet = TRUE)") +
        chunk("r one", "first()") +
        chunk("r two", "study::second()") +
        chunk("r computed", 'do.call(paste0("hel", "per"), list())') +
        chunk("r masked", "nchar('abc')") +
        chunk("r method", 'format(structure(1, class = "tagged"))'),
    });
    const build = async (file?, from?, to?) => {
      if (file) project.write(file, project.read(file).replace(from, to));
      const { stdout, stderr } = await project.selvage([
        "build",
        "analysis/a.Rmd",
        "--to",
        "md",
        "--json",
      ]);
      const ran = JSON.parse(stdout).notebooks[0].chunks.filter(({ status }) => status === "ran");
      const printed = project
        .read("analysis/a.md")
        .match(/(?<=^## \[1\] ).*/gm)
        .join(" ");
      return [ran.map(({ label }) => label).join(), printed, stderr];
    };
    const check = async (edit, ran, printed) => {
      const found = await build(...edit);
      assert.deepEqual(found.slice(0, 2), [ran, printed], found[2]);
    };
    const all = "load,one,two,computed,masked,method";
    await check([], all, '11 20 10 3 "old"');
    await check([], "", '11 20 10 3 "old"');
    await check(["R/a.R", "10", "30"], "load,one,computed", '31 20 30 3 "old"');
    await check(
      ["R/b.R", "20", "40\nnchar <- function(x) 0"],
      "load,two,masked",
      '31 40 30 0 "old"',
    );
    await check(["R/b.R", "old", "new"], all, '31 40 30 0 "new"');
  });

  test("a check says which of the installed package, R/ and the commit differ", async () => {
    const project = makeSite({
      ...sources,
      "analysis/a.Rmd": chunk("r", "library(study)", "first()"),
    });
    const library = makeProject();
    const environment = { R_LIBS: library.root };
    const check = async (...flags) => {
      const { stdout } = await project.selvage(
        ["check", "analysis/a.Rmd", "--json", ...flags],
        environment,
      );
      const { state, lists } = JSON.parse(stdout).checks.find(({ id }) => id === "own-package");
      return [state, ...lists.map(({ title, items }) => `${title} ${items}`)];
    };
    const commit = () => (project.git("add", "-A"), project.git("commit", "--quiet", "-m", "Code"));
    commit();
    await project.run("R", ["CMD", "INSTALL", "--no-test-load", "."], environment);
    project.write(
      "R/a.R",
      `# Only the layout changes\n${sources["R/a.R"].replace("10", "\n  10")}`,
    );
    commit();
    assert.deepEqual(await check(), ["passed"]);
    project.write("R/a.R", sources["R/a.R"].replace("10", "30"));
    assert.deepEqual(await check(), [
      "failed",
      "The installed package differs from R/ in helper",
      "R/ differs from the commit in R/a.R",
    ]);
    assert.deepEqual(await check("--fix"), [
      "failed",
      "R/ differs from the commit in R/a.R",
      "The installed package differs from the commit in helper",
    ]);

    const sha = "0123456789abcdef0123456789abcdef01234567";
    fs.appendFileSync(library.path("study/DESCRIPTION"), `RemoteSha: ${sha}\n`);
    await project.selvage(["build"], environment);
    const { packages, chunks } = JSON.parse(project.read("docs/a.provenance.json"));
    for (const list of [packages, chunks[0].packages])
      assert.deepEqual(list.at(-1), { name: "study", version: "1.0", commit: sha });
  });
});
