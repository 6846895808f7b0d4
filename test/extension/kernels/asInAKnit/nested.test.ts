// A chunk may knit or render other documents.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { chunk, makeProject } from "../../../support/project";
import { build, buildAlike, knitrs, refusal, type Project } from "./support";

function filesOf({ root }: Project): string[] {
  const names = fs.readdirSync(root, { recursive: true, encoding: "utf8" });
  return names.filter((name) => !/^(\.|cache|n\.md|oracle\.md)/.test(name)).sort();
}

const report = `---
title: Report
output: html_document
params:
  size: 1
---

${chunk("r inner, cache=TRUE", "plot(params$size)", "params$size * x")}`;

for (const [which, env] of knitrs) {
  test(`renders in a loop, with the ${which} knitr`, async () => {
    const loop = `for (size in 2:3) rmarkdown::render("report.Rmd", quiet = TRUE,
      output_file = paste0(size, ".html"), params = list(size = size))`;
    const { cached, fresh } = await buildAlike(
      {
        "report.Rmd": report,
        "n.Rmd": chunk("r a", "x <- 7") + chunk("r b", loop) + chunk("r c", "plot(x)", "ls()"),
      },
      env,
    );
    for (const project of [cached, fresh]) {
      assert.match(project.read("2.html"), /data:image\/png[^]*\[1\] 14/);
      assert.match(project.read("3.html"), /data:image\/png[^]*\[1\] 21/);
      assert.deepEqual(fs.readdirSync(project.path("figure")), ["c-1.png"]);
    }
  });

  test(`knit, knit_child, spin and purl, with the ${which} knitr`, async () => {
    const files = {
      "inner.Rmd": chunk("r inner", "plot(x)", "x + 1") + chunk("r", "plot(2)"),
      "kid.Rmd": chunk("r kid", "plot(3)"),
      "text.Rmd": chunk("r text", "plot(5)"),
      "script.R": "#' Prose\n#+ spun\nplot(4)\n",
      "n.Rmd": [
        chunk("r a", "x <- 7"),
        chunk("r knit", 'knitr::knit("inner.Rmd", quiet = TRUE)'),
        chunk("r kids, results='asis'", 'cat(knitr::knit_child("kid.Rmd", quiet = TRUE))'),
        chunk(
          "r spin, results='hide', message=FALSE",
          'invisible(knitr::spin("script.R", report = FALSE))',
        ),
        chunk("r purl", 'knitr::purl("inner.Rmd", quiet = TRUE)'),
        "`r knitr::knit(text = readLines('text.Rmd'), quiet = TRUE)`\n",
        chunk("r last", "plot(x)"),
      ].join(""),
    };
    const { oracle, cached, fresh, markdown } = await buildAlike(files, env);
    const written = ["inner.md", "inner.R", "script.md"];
    for (const project of [cached, fresh]) {
      assert.deepEqual(filesOf(project), filesOf(oracle));
      for (const name of written) assert.equal(project.read(name), oracle.read(name));
    }

    for (const name of [...written, "figure"]) fs.rmSync(cached.path(name), { recursive: true });
    const { stderr } = await cached.selvage(["build", "n.Rmd", "--to", "md"], env);
    assert.doesNotMatch(stderr, /Running (knit|purl)/);
    assert.equal(cached.read("n.md"), markdown);
    assert.deepEqual(filesOf(cached), filesOf(oracle));

    cached.write("inner.Rmd", files["inner.Rmd"].replace("x + 1", "x + 2"));
    await build(cached, env);
    assert.match(cached.read("inner.md"), /\[1\] 9/);
  });
}

test("a label that both documents use is refused, or allowed, as knitr does", async () => {
  const files = (allow: string): Record<string, string> => ({
    "inner.Rmd": chunk("r same", "plot(1)"),
    "n.Rmd": chunk("r same", allow, 'knitr::knit("inner.Rmd", quiet = TRUE)'),
  });
  await assert.rejects(makeProject(files("")).knit("n.Rmd"), /Duplicate chunk label 'same'/);
  assert.match(await refusal(makeProject(files("")), {}), /n.Rmd:3: .*Duplicate chunk label/);
  const { oracle, cached } = await buildAlike(
    files('options(knitr.duplicate.label = "allow")'),
    {},
  );
  assert.equal(cached.read("inner.md"), oracle.read("inner.md"));
});

test("the inner document's unnamed chunks are numbered after the notebook's", async () => {
  const text = chunk("r knit", 'knitr::knit("inner.Rmd", quiet = TRUE)');
  const project = makeProject({ "inner.Rmd": chunk("r", "plot(1)"), "n.Rmd": text });
  await build(project, {});
  assert.match(project.read("inner.md"), /unnamed-chunk-1-1.png/);
  project.write("n.Rmd", text + chunk("r", "1"));
  await build(project, {});
  assert.match(project.read("inner.md"), /unnamed-chunk-2-1.png/);
});

test("an error in the inner document is at its own line", async () => {
  const project = makeProject({
    "inner.Rmd": `Text\n\n${chunk("r inner", "1", 'stop("no")')}`,
    "n.Rmd": chunk("r", "2", 'knitr::knit("inner.Rmd", quiet = TRUE)'),
  });
  assert.match(await refusal(project, {}), /inner.Rmd:5: no/);
});
