import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { strFromU8, unzipSync } from "fflate";
import fs from "node:fs";
import { chunk, makeProject } from "../../support/project";
import { makeSite } from "../../support/site";

const files = {
  "analysis/a.Rmd":
    "---\ntitle: Paper\nparams:\n  k: 3\n  tag: a b\n---\n" +
    chunk("r setup", 'knitr::read_chunk("code/s.R")') +
    chunk("r load") +
    "Inline `r round(runif(1), 3)`.\n\n" +
    chunk("r off, eval=FALSE", "stop('never')") +
    chunk("r hidden, purl=FALSE", "y <- rnorm(1)") +
    chunk('r, child="analysis/_kid.Rmd"') +
    chunk(
      "r draw, fig.cap='Points', fig.align='center'",
      "<<inner>>",
      "plot(x)",
      "cat('total', sum(x) * params$k + y + rnorm(1))",
    ),
  "analysis/_kid.Rmd": chunk("r kid", "x <- x + 1"),
  "code/s.R": '## ---- load\nx <- scan("data/x.txt", quiet = TRUE)\n## ---- inner\nx <- x * 2\n',
  "data/x.txt": "1 2 3\n",
};

describe("manuscript and supplement", { concurrency: 2 }, () => {
  test("tangle writes the code that knitr::purl writes", async () => {
    const flat = Object.fromEntries(
      Object.entries(files).map(([name, text]) => [
        name.replace("analysis/", ""),
        text.replace("analysis/", ""),
      ]),
    );
    const project = makeProject(flat);
    const purled = await project.run("Rscript", [
      "-e",
      'knitr::purl("a.Rmd", "oracle.R", quiet = TRUE)',
    ]);
    assert.equal(purled.code, 0, purled.stderr);
    await project.selvage(["tangle", "a.Rmd"], { SELVAGE_R: "/nowhere" });
    const code = (name) =>
      project
        .read(name)
        .split("\n")
        .filter((line) => line && !/^## (----|Tangled)/.test(line));
    assert.deepEqual(code("a.R"), code("oracle.R"));
    assert.match(project.read("a.R"), /^## ----off, eval=FALSE-+$/m);
    project.write("a.R", "mine\n");
    assert.match((await project.selvage(["tangle", "a.Rmd"])).stderr, /a.R exists/);
    assert.equal(project.read("a.R"), "mine\n");
  });

  test("a bundle gives the same numbers elsewhere", async () => {
    const tolerant =
      chunk("r tolerant, error=TRUE", "z = 1", "stop('shown')", "z <- z + 1") +
      chunk("r maybe, eval=z > 1", "cat('', z)");
    const project = makeSite({ ...files, "analysis/a.Rmd": files["analysis/a.Rmd"] + tolerant });
    const bundle = () => project.selvage(["tangle", "analysis/a.Rmd", "--bundle"]);
    assert.match((await bundle()).stderr, /commit or publish these first: .*code\/s.R/);
    await project.selvage(["publish", "--cache", "--add", "data/x.txt"]);
    assert.equal((await bundle()).code, 0);
    const elsewhere = makeProject(unzipSync(fs.readFileSync(project.path("analysis/a.zip"))));
    const { stdout, stderr } = await elsewhere.run("Rscript", ["run.R"]);
    const [total] = /total [\d.]+/.exec(project.read("docs/a.html"));
    assert.ok(stdout.includes(`${total} 2`), stdout + stderr);
    assert.equal(
      JSON.parse(elsewhere.read("provenance.json")).commit,
      project.git("rev-parse", "HEAD"),
    );
  });

  test("docx goes through pandoc, whose absence is named", async () => {
    const project = makeSite(files);
    const args = ["build", "analysis/a.Rmd", "--to", "docx"];
    const lacking = await project.selvage(args, { PATH: project.root, RSTUDIO_PANDOC: "" });
    assert.deepEqual([lacking.code, /needs pandoc/.test(lacking.stderr)], [1, true]);
    assert.equal((await project.selvage(args)).code, 0);
    const parts = unzipSync(fs.readFileSync(project.path("analysis/a.docx")));
    assert.match(
      strFromU8(parts["word/document.xml"]).replace(/<.*?>/g, ""),
      /^\s*Paper[^]*Points[^]*total \d/,
    );
    assert.ok(Object.keys(parts).some((name) => /^word\/media\/.*png$/.test(name)));
    project.write("analysis/a.docx", "Edited in Word");
    const [, copy] = /is kept as (.*)/.exec((await project.selvage(args)).stderr);
    assert.equal(project.read(copy), "Edited in Word");
  });

  test("without rmarkdown, pdf goes to the engine that the notebook names, with margins that fit code", async () => {
    // A stand-in for LaTeX, which gives back what pandoc handed it.
    const tools = makeProject({
      xelatex: '#!/bin/sh\nfor f; do :; done; cp "$f" "${f%.tex}.pdf"\n',
    });
    fs.chmodSync(tools.path("xelatex"), 0o755);
    const project = makeProject();
    const build = (engine, more = "") => {
      project.write(
        "n.Rmd",
        `---\n${more}output:\n  pdf_document:\n    latex_engine: ${engine}\n---\nДоза\n`,
      );
      return project.selvage(["build", "n.Rmd", "--to", "pdf"], {
        PATH: `${tools.root}:${process.env.PATH}`,
        SELVAGE_R: "embedded",
      });
    };
    await build("xelatex");
    assert.match(project.read("n.pdf"), /margin=1in[^]*Доза/);
    await build("xelatex", "geometry: margin=3cm\n");
    assert.match(project.read("n.pdf"), /\[margin=3cm\]/);
    assert.match((await build("cat")).stderr, /PDF engine "cat" is not available, so \w+ is used/);
  });
});
