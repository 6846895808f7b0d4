import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import { before, test } from "node:test";
import { writeOutput } from "../../../extension/build/output";
import { diskFiles } from "../../../server/document/files";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { makeProject } from "../../support/project";

before(loadRParser);

function setUp({ name = "analysis/a.Rmd", files = {}, figure = "figure/a b-1.png", ...rest } = {}) {
  const project = makeProject({
    "_workflowr.yml": "seed: 7\n",
    "analysis/_site.yml": "output_dir: ../docs\n",
    "code/f.R": "1\n",
    [name]: "Text\n",
    ...files,
  });
  const knitted = {
    notebook: resolveNotebook(project.path(name), diskFiles),
    chunks: [],
    markdown: `---\ntitle: Été\n---\n\n![](${figure})\n`,
    figures: [{ path: figure, content: Buffer.from("plot") }],
    codeFiles: [project.path("code/f.R")],
    runtime: { r: { version: "4.2.2", knitr: "1.42", path: `${os.homedir()}/bin/R` } },
    sessionInfo: `BLAS: ${os.homedir()}/lib/blas.so <b>`,
    ...rest,
  };
  return { project, knitted };
}

test("Markdown is written as it is, with its figures beside it", async () => {
  const { project, knitted } = setUp();
  assert.equal(await writeOutput(knitted, { target: "md" }), project.path("analysis/a.md"));
  assert.equal(project.read("analysis/a.md"), knitted.markdown);
  assert.equal(project.read("analysis/figure/a b-1.png"), "plot");
  const elsewhere = makeProject();
  await writeOutput(knitted, { target: "md", out: elsewhere.path("new/b.md") });
  assert.equal(elsewhere.read("new/figure/a b-1.png"), "plot");
});

test("a built page keeps its subfolder, and names no commit and no home folder", async () => {
  const { project, knitted } = setUp({ name: "analysis/sub/a.Rmd" });
  assert.equal(await writeOutput(knitted, { target: "html" }), project.path("docs/sub/a.html"));
  assert.equal(project.read("docs/sub/figure/a.Rmd/a b-1.png"), "plot");
  const page = project.read("docs/sub/a.html");
  assert.match(page, /<title>Été<\/title>[^]*src="figure\/a.Rmd\/a%20b-1.png"/);
  assert.match(page, /"selvage-format" content="1"[^]*"selvage-seed" content="7"/);
  assert.match(page, /R 4.2.2, knitr 1.42[^]*BLAS: ~\/lib\/blas.so &lt;b&gt;/);
  assert.doesNotMatch(page, /selvage-commit|<link|https?:/);
  assert.ok(!page.includes(`${os.homedir()}/`));
});

test("local images are embedded; other files and missing ones are reported", async () => {
  const { project, knitted } = setUp({
    files: { "analysis/a b.png": "one", "docs/assets/c.svg": "two", "analysis/d.csv": "data" },
    markdown: '![](a b.png) <img src="assets/c.svg"> ![](d.csv) ![](gone.png)',
  });
  const warnings = [];
  await writeOutput(knitted, { target: "html", onProgress: (line) => warnings.push(line) });
  const sources = [...project.read("docs/a.html").matchAll(/<img src="(.*?)"/g)].map((m) => m[1]);
  assert.deepEqual(sources, [
    `data:image/png;base64,${btoa("one")}`,
    `data:image/svg+xml;base64,${btoa("two")}`,
    "d.csv",
    "gone.png",
  ]);
  assert.match(warnings.join(), /d\.csv.*gone\.png/);
});

test("a source is never the output", async () => {
  const { project, knitted } = setUp();
  fs.symlinkSync(project.path("code"), project.path("link"), "junction");
  for (const name of ["analysis/a.Rmd", "code/f.R", "link/f.R", "_workflowr.yml"]) {
    const before = project.read(name);
    for (const target of ["md", "html"]) {
      await assert.rejects(writeOutput(knitted, { target, out: project.path(name) }), /a source/);
    }
    assert.equal(project.read(name), before);
  }
});

test("figures and pages stay inside the project", async () => {
  const stray = setUp({ figure: "../../stray-1.png" });
  for (const target of ["md", "html"]) {
    await assert.rejects(writeOutput(stray.knitted, { target }), /stray-1.png .*outside/);
  }
  const { knitted } = setUp({ files: { "analysis/_site.yml": "output_dir: ../../stray\n" } });
  await assert.rejects(writeOutput(knitted, { target: "html" }), /outside the project/);
});

test("a write that fails leaves nothing behind", async () => {
  const { project, knitted } = setUp({ files: { "analysis/a.md/kept": "" } });
  await assert.rejects(writeOutput(knitted, { target: "md" }), /a\.md: it is a folder/);
  assert.deepEqual(fs.readdirSync(project.path("analysis")).sort(), ["_site.yml", "a.Rmd", "a.md"]);
});
