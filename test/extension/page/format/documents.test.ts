// Documents by rmarkdown's own formats, with real pandoc and LaTeX.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { chunk, cranLibrary, makeProject } from "../../../support/project";

const front = (...lines) => `---\ntitle: Doses\n${lines.join("\n")}\n---\n\n`;

async function build(project, args, env = {}) {
  const { code, stdout, stderr } = await project.selvage(["build", ...args, "--json"], env);
  assert.equal(code, 0, stderr);
  const [{ chunks, output }] = JSON.parse(stdout).notebooks;
  const ran = chunks.filter(({ status }) => status === "ran").map(({ label }) => label);
  return { ran, output, warnings: stderr.match(/Warning: .*/g) ?? [] };
}

const textOf = async (project, name) =>
  (await project.run("pandoc", [name, "--to=plain", "--wrap=none"])).stdout;

const filesOf = (project) =>
  fs
    .readdirSync(project.root, { recursive: true })
    .filter((name) => !name.includes(".selvage") && fs.statSync(project.path(name)).isFile())
    .map((name) => name.replaceAll(path.sep, "/"))
    .sort();

test("a page is what render gives, apart from what Selvage adds, and a prose edit runs nothing", async () => {
  const text = (theme, words) =>
    front(
      "study: S1\nparams:\n  n: 3\nbibliography: ../works.bib",
      `output:\n  bookdown::html_document2:\n    theme: ${theme}\n    df_print: paged\n    fig_width: 3`,
    ) +
    `# Growth\n\n${words} Figure \\@ref(fig:dots) and @knuth.\n\n` +
    chunk("r dots, fig.cap='Dots.'", "plot(runif(params$n))") +
    chunk("r table", "head(cars)") +
    chunk("r locked, error=TRUE", "params$n <- 1") +
    chunk("r widget", 'htmltools::tagList("x", rmarkdown::html_dependency_pagedtable())') +
    chunk("r study", "c(rmarkdown::metadata$study, knitr::pandoc_to())");
  const project = makeProject({
    "works.bib": "@book{knuth, author={Knuth, D}, title={Literate}, year=1984}",
    "in/a b.Rmd": text("flatly", "See"),
    // render() would replace or delete each of these.
    "in/a b.knit.md": "mine",
    "in/ours_files/figure-html/mine.txt": "mine",
  });
  const before = filesOf(project);
  const args = ["in/a b.Rmd", "--out", "in/ours.html"];
  assert.deepEqual((await build(project, args, { R_LIBS: cranLibrary })).warnings, []);
  assert.deepEqual(filesOf(project), [...before, "in/ours.html", "in/ours.provenance.json"].sort());
  assert.equal(project.read("in/a b.knit.md"), "mine");

  project.write("in/a b.Rmd", text("darkly", "Look at"));
  const again = await build(project, args, { R_LIBS: cranLibrary });
  assert.deepEqual(again.ran, ["study"], "only what reads the front matter");
  const script = path.join(__dirname, "render.R");
  await project.run("Rscript", [script, "in/a b.Rmd", "theirs.html"], { R_LIBS: cranLibrary });
  const [ours, theirs] = ["ours", "theirs"].map((name) => project.read(`in/${name}.html`));
  assert.match(
    ours,
    /Look at Figure\s+<a href="#fig:dots">1\.1<\/a> and\s+<span class="citation">Knuth/,
  );
  assert.match(ours, /<meta name="selvage-report" content="\w+">/);
  assert.equal(ours.match(/class="selvage-aside selvage-provenance"/g).length, 5);
  const body = (html) =>
    html
      .slice(html.indexOf('<div id="growth"'), html.indexOf('<div id="ref-knuth"'))
      .replace(/<details class="selvage-aside[^]*?<\/details>/g, "")
      .replace(/\s+/g, " ");
  assert.equal(body(ours), body(theirs));
  assert.match(body(ours), /locked binding.*data-pagedtable|data-pagedtable.*locked binding/);
});

test("each format gives chunks its own options, and they share what does not depend on it", async () => {
  const project = makeProject({
    "macros.tex": "\\newcommand{\\unitname}{furlong}",
    "a.tex": "my own",
    "a.Rmd":
      front(
        "output:\n  github_document: default\n  html_document:\n    df_print: kable",
        "  pdf_document:\n    keep_tex: true\n    includes:\n      in_header: macros.tex",
      ) +
      "The unit is \\unitname.\n\n" +
      chunk("r slow", "fit <- lm(dist ~ speed, cars)", "coef(fit)") +
      chunk("r width", "knitr::opts_chunk$set(fig.width = 7)") +
      chunk("r asks", "paste('to', knitr::pandoc_to(), knitr::opts_chunk$get('fig.width'))") +
      chunk(
        "r print, eval=knitr::is_latex_output()",
        "invisible(knitr::knit_meta_add(list(",
        "rmarkdown::latex_dependency('booktabs'))))",
      ) +
      chunk("r table", "head(cars, 1)") +
      chunk("r dots", "plot(1:3)"),
  });
  assert.equal((await build(project, ["a.Rmd"])).output, "a.md");
  assert.match(project.read("a.md"), /"to gfm 7"[^]*\(a_files\/figure-gfm\/dots-1\.png\)/);
  assert.ok(project.exists("a_files/figure-gfm/dots-1.png") && !project.exists("a.html"));

  const asking = ["width", "asks", "print"];
  const word = await build(project, ["a.Rmd", "--to", "docx"]);
  assert.deepEqual(word.ran, [...asking, "dots"]);
  assert.match(await textOf(project, "a.docx"), /"to docx 7"/);

  const pdf = await build(project, ["a.Rmd", "--to", "pdf_document"]);
  assert.deepEqual(pdf.ran, [...asking, "dots"]);
  assert.match(project.read("a.pdf"), /^%PDF/);
  assert.match(project.read("a.tex"), /furlong[^]*usepackage\{booktabs\}|booktabs[^]*furlong/);
  assert.match(pdf.warnings.join(), /a\.tex was not as Selvage wrote it, and is kept as/);

  assert.deepEqual((await build(project, ["a.Rmd", "--to", "html"])).ran, [
    ...asking,
    "table",
    "dots",
  ]);
  assert.match(project.read("docs/a.html"), /class="kable-table"/);
  assert.ok(!(await build(project, ["a.Rmd", "--to", "md", "--out", "k.md"])).ran.includes("slow"));
});

test("a format that makes its own PDF keeps the author's figures, and LaTeX's error is shown", async () => {
  const text = (words) =>
    front("cohort: ONE\nbibliography: r.bib\noutput: bookdown::pdf_document2") +
    chunk("r plot, fig.path='figs/'", "plot(1)") +
    chunk(
      "r drawn",
      'f <- tempfile(fileext = ".png"); png(f); plot(2); dev.off()',
      "knitr::include_graphics(f)",
    ) +
    chunk("r cohort", "library(rmarkdown)", "metadata$cohort") +
    words;
  const project = makeProject({ "a.Rmd": text(""), "r.bib": "" });
  const { output, warnings } = await build(project, ["a.Rmd"]);
  assert.deepEqual([output, warnings], ["a.pdf", []]);
  assert.deepEqual(filesOf(project), ["a.Rmd", "a.pdf", "figs/plot-1.pdf", "r.bib"]);
  project.write("a.Rmd", text("\\nosuchcommand").replace("ONE", "TWO"));
  const { stderr } = await project.selvage(["build", "a.Rmd"]);
  assert.match(stderr, /Running cohort: the front matter changed[^]*Undefined control sequence/);
  const over = await project.selvage(["build", "a.Rmd", "--to", "md", "--out", "r.bib"]);
  assert.match(over.stderr, /r\.bib is a source of a\.Rmd/);
});

test("after a prose edit, html_document starts no R, and gives the page that rmarkdown would", async () => {
  const text = (words) =>
    front(
      "output:\n  html_document:\n    self_contained: false\n    highlight: tango\n    toc: true",
    ) + `# Head\n\n${words}\n\n${chunk("r", "plot(1)")}`;
  const project = makeProject({ "a.Rmd": text("One."), "_navbar.yml": "title: Old\n" });
  // R leaves a line here at each start, which no chunk reads.
  const log = makeProject();
  const r = (await project.run("sh", ["-c", "command -v R"])).stdout.trim();
  log.write("R", `#!/bin/sh\necho >> "$0.starts"\nexec "${r}" "$@"\n`);
  fs.chmodSync(log.path("R"), 0o755);
  const startsR = async () => {
    log.write("R.starts", "");
    await build(project, ["a.Rmd"], { SELVAGE_R: log.path("R") });
    return log.read("R.starts") !== "";
  };
  await startsR();
  project.write("a.Rmd", text("## Two\n\n$x$"));
  assert.equal(await startsR(), false);
  const repeated = project.read("docs/a.html");
  fs.rmSync(project.path("docs/a_files"), { recursive: true });
  assert.equal(await startsR(), true);
  assert.equal(project.read("docs/a.html"), repeated);

  project.write("_navbar.yml", "title: New\n");
  assert.equal(await startsR(), true);
  assert.match(project.read("docs/a.html"), /navbar-brand"[^>]*>New/);
  project.write("a.Rmd", text("<!--html_preserve-->*kept*<!--/html_preserve-->"));
  await startsR();
  assert.match(project.read("docs/a.html"), /\*kept\*/);
});

test("slides keep their number, and have the report in a corner", async () => {
  const project = makeProject({
    "a.Rmd": `${front("output: slidy_presentation")}## One\n\n${chunk("r", "1")}\n## Two\n\nSee @nobody.\n`,
  });
  await build(project, ["a.Rmd"]);
  const html = project.read("docs/a.html");
  assert.equal(html.match(/<div id="\w+" class="slide section/g).length, 2);
  assert.match(html, /selvage-corner"><details class="selvage-report"/);
});

test("what cannot be honoured is said once, at its line", async () => {
  const notebook = (output) => `${front(`output: ${output}`)}${chunk("r", "1 + 1")}`;
  const project = makeProject({
    "absent.Rmd": notebook("nosuchpackage::article"),
    "print.Rmd": notebook("pdf_document\nknit: mypackage::knit"),
    "bad.Rmd": notebook("\n  html_document:\n    code_folding: sideways"),
    "cites.Rmd": `${front("output: html_document\nreferences: [{id: a, title: A}]")}One.\n\n[@b]\n`,
    "links.Rmd": 'One.\n\n[x](gone.csv) [y](.Renviron)\n\n<video src="in/v.mp4"></video>\n',
    ".Renviron": "",
    "in/v.mp4": "film",
  });
  const warningsOf = async (...args) => (await build(project, args)).warnings.join("\n");
  assert.equal(
    await warningsOf("absent.Rmd"),
    "Warning: absent.Rmd:3: nosuchpackage::article needs the R package nosuchpackage, which is not installed, so the built-in page is used",
  );
  assert.match(project.read("docs/absent.html"), /selvage-standalone[^]*## \[1\] 2/);
  assert.match(
    await warningsOf("print.Rmd", "--to", "html"),
    /^Warning: print.Rmd:4: the function under knit.*\nWarning: print.Rmd:3: pdf_document makes no web page.*$/,
  );
  assert.match(await warningsOf("cites.Rmd"), /^Warning: cites.Rmd:9: .*citation b not found$/);
  assert.match(
    await warningsOf("links.Rmd"),
    /^Warning: links.Rmd:3: the link to gone.csv leads nowhere\nWarning: links.Rmd:3: .Renviron is not copied.*hidden file$/,
  );
  assert.equal(project.read("docs/in/v.mp4"), "film");

  const bad = await project.selvage(["build", "bad.Rmd"]);
  assert.equal(bad.code, 1);
  assert.match(bad.stderr, /bad\.Rmd:4: html_document failed: .*should be one of/);
  assert.equal(await warningsOf("bad.Rmd", "--page", "builtin"), "");
  assert.equal((await project.selvage(["build", "bad.Rmd", "--to", "odt"])).code, 2);
});

test("a notebook that names no format has its metadata and knit_root_dir, and can be one file", async () => {
  const project = makeProject({
    "data.txt": "found\n",
    "in/a.Rmd":
      front('study: S1\nknit_root_dir: ".."') +
      "$x$ in `r rmarkdown::metadata$study`.\n\n" +
      chunk("r", 'readLines("data.txt")', "plot(1)"),
  });
  await build(project, ["in/a.Rmd", "--self-contained"]);
  const html = project.read("in/docs/a.html");
  assert.match(html, /in S1\.[^]*found/);
  assert.deepEqual(html.match(/<\w+ [^>]*\b(src|href)="(?!data:|#)[^"]*/g), [
    '<a href="a.provenance.json',
  ]);
  assert.deepEqual(fs.readdirSync(project.path("in/docs")), ["a.html", "a.provenance.json"]);
});
