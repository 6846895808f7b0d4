import assert from "node:assert/strict";
import path from "node:path";
import { before, test } from "node:test";
import { displayPath } from "../../../server/base/errors";
import { diskFiles } from "../../../server/document/files";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { chunk, cranLibrary, makeProject } from "../../support/project";

before(loadRParser);

/** Resolves the first of `files`. */
function resolve(files) {
  const project = makeProject(files);
  const notebook = resolveNotebook(project.path(Object.keys(files)[0]), diskFiles);
  const name = (file) => displayPath(file, project.root);
  return {
    project,
    notebook,
    name,
    codeFiles: notebook.codeFiles.map(name),
    problems: notebook.problems.map((p) => `${name(p.file)}:${p.line} ${p.severity} ${p.code}`),
  };
}

test("each chunk has the label, code and folder that it has in a real knit", async () => {
  const record = [
    "knitr::opts_hooks$set(engine = function(options) {",
    "  entry <- list(options$label, I(as.character(options$code)), normalizePath(knitr:::input_dir()))",
    "  if (is.null(options$child)) seen[[length(seen) + 1]] <<- entry",
    "  options",
    "})",
    "seen <- list()",
    "knitr::opts_chunk$set(error = FALSE)",
    "invisible(knitr::knit(normalizePath('a.Rmd'), quiet = TRUE))",
    "cat(jsonlite::toJSON(seen, auto_unbox = TRUE))",
  ];
  const { project, notebook, problems } = resolve({
    "a.Rmd": [
      chunk("r early", "<<late>>"),
      chunk("r", "knitr::read_chunk(file.path('code', 's).R'))"),
      chunk("r one"),
      chunk("r two", "'replaced'"),
      chunk("r", "{", "  <<nested>>", "}"),
      chunk("r, ref.label=c('one', 'late')"),
      chunk("r, ref.label='one; two'"),
      chunk(
        "r",
        "knitr::read_chunk('code/t.R', labels=c('p', 'q'), from=c('^# P', '^# Q'),",
        "from.offset=1)",
      ),
      chunk("r p") + chunk("r q"),
      chunk("r", "knitr::read_chunk('code/t.R', labels='r', from=2, to=4)") + chunk("r r"),
      chunk("r filed, file='code/t.R'") + chunk("r", "<<filed>>"),
      chunk("r, code=readLines('code/t.R')") + chunk("r, code=c('1', '2')"),
      chunk("r, child='parts/b.Rmd'"),
      chunk("r", "knitr::opts_knit$set(root.dir = normalizePath('code'))"),
      chunk("r", "#| child: ../parts/d.Rmd"),
      chunk("r late", "'late'"),
    ].join(""),
    "code/s).R":
      "0\n## ---- one, echo=FALSE ----\n\n1\n\n## @knitr two\n2\n# ---- nested\n<<one>>\n3\n",
    "code/t.R": "# P\n4\n\n# Q\n5\n",
    "parts/b.Rmd": chunk("r", "6") + chunk("r, child='c.Rmd'"),
    "parts/c.Rmd": chunk("r", "<<two>>"),
    "parts/d.Rmd": chunk("r, child='e.Rmd'"),
    "code/e.Rmd": chunk("r", "7"),
    "record.R": record.join("\n"),
  });
  assert.deepEqual(problems, []);
  assert.ok(notebook.chunks.every((resolved) => resolved.codeIsKnown));
  const found = notebook.chunks
    .filter(({ children }) => children.length === 0)
    .map(({ label, code, directory }) => [label, code.map((line) => line.text), directory]);
  for (const env of [{}, { R_LIBS: cranLibrary }]) {
    const { code, stdout, stderr } = await project.run("Rscript", ["record.R"], env);
    assert.equal(code, 0, stderr);
    const expected = JSON.parse(stdout).map(([label, code, at]) => [label, code, path.resolve(at)]);
    assert.deepEqual(found, expected);
  }
});

test("only real calls count, and sourced scripts are followed", () => {
  const code = [
    "# read_chunk('no.R')",
    "my_read_chunk('no.R')",
    "\"source('no.R')\"",
    "x$source('no.R')",
  ];
  const { codeFiles, problems } = resolve({
    "analysis/a.Rmd":
      chunk("r", ...code, "source(here::here('R', 'f.R'))") + "`r knitr::knit_child('k.Rmd')`",
    ".here": "",
    "R/f.R": "source('g.R', chdir = TRUE)",
    "analysis/g.R": "source('g.R')",
    "analysis/k.Rmd": chunk("r", "1"),
  });
  assert.deepEqual(codeFiles, ["R/f.R", "analysis/g.R", "analysis/k.Rmd"]);
  assert.deepEqual(problems, []);
});

test("children of children are found from knit_root_dir", () => {
  const { codeFiles, problems } = resolve({
    "analysis/a.Rmd": chunk("r, child='parts/b.Rmd'"),
    "_workflowr.yml": 'knit_root_dir: "."',
    "parts/b.Rmd": chunk("r, child='parts/c.Rmd'"),
    "parts/c.Rmd": "Text",
  });
  assert.deepEqual([codeFiles, problems], [["parts/b.Rmd", "parts/c.Rmd"], []]);
});

test("what stops a knit is an error where it lies", () => {
  const { problems } = resolve({
    "a.Rmd":
      chunk("r a", "<<a>>") +
      chunk("r, child='b.Rmd'") +
      chunk("r, child='no.Rmd'") +
      chunk("r", "knitr::read_chunk('no.R')"),
    "b.Rmd": chunk("r a", "2") + chunk("r, child='a.Rmd'"),
  });
  assert.deepEqual(problems, [
    "a.Rmd:2 error cyclic-reference",
    "b.Rmd:1 error duplicate-label",
    "b.Rmd:4 error cyclic-reference",
    "a.Rmd:6 error missing-child",
    "a.Rmd:9 error missing-script",
  ]);
});

test("what may knit has no error", () => {
  const missing = chunk("r", "source('no.R')");
  for (const text of [
    chunk("r, eval=FALSE", "source('no.R')"),
    chunk("r, eval=flag", "source('no.R')"),
    chunk("r, error=TRUE", "source('no.R')"),
    chunk("r, file=name"),
    chunk("r", "if (file.exists('no.R')) source('no.R')", "try(source('no.R'))"),
    chunk("r", "source('https://example.org/a.R')", "source(name)"),
    chunk("r", "setwd('elsewhere')", "source('no.R')"),
    chunk("r", "writeLines('1', 'no.R')") + missing,
    chunk("bash", "touch no.R") + missing,
    chunk("r", "knitr::opts_chunk$set(eval = FALSE)") + missing,
    chunk("r", "knitr::opts_knit$set(root.dir = somewhere)") + missing,
    chunk("r", "knitr::knit_exit()") + missing,
    chunk("r, child='no.Rmd', eval=FALSE"),
    chunk("r, child='b.Rmd', eval=x") + chunk("r, child='b.Rmd', eval=!x"),
    chunk("r a", "1") + chunk("r a"),
  ]) {
    const { problems } = resolve({ "a.Rmd": text, "b.Rmd": chunk("r b", "1") });
    assert.doesNotMatch(problems.join(), / error /, text);
  }
  const allowed = resolve({
    "a.Rmd": chunk("r a", "1") + chunk("r a", "2"),
    ".Rprofile": "options(knitr.duplicate.label = 'allow')",
  });
  assert.deepEqual(allowed.problems, []);
  assert.equal(allowed.notebook.chunks[1].label, "a-1");
});

test("a script that only a run can name leaves code unknown, without a problem", () => {
  const text = chunk("r", "knitr::read_chunk(name)") + chunk("r fit") + chunk("r", "<<x>>");
  const { notebook, problems } = resolve({ "a.Rmd": text });
  const known = notebook.chunks.map((resolved) => resolved.codeIsKnown);
  assert.deepEqual([known, problems], [[true, false, false], []]);
});

test("uses of labels and paths have exact spans and targets", () => {
  const { project, notebook } = resolve({
    "a.Rmd":
      chunk("r", "knitr::read_chunk('s.R')") +
      chunk("r fit") +
      chunk("r, ref.label=c('fit-all', 'fit'), dependson='last'") +
      chunk("r last", "<<fit-al>>"),
    "s.R": "## ---- fit\r\n'😀'\r\n## ---- fit-all ----\r\n2\r\n",
  });
  const at = (place) =>
    place && project.read(path.basename(place.file)).slice(place.span.start, place.span.end);
  assert.deepEqual(
    notebook.labelUses.map((use) => `${use.kind} ${at(use)} ${at(use.target)}`),
    [
      "chunk fit fit",
      "ref.label fit-all fit-all",
      "ref.label fit fit",
      "dependson last last",
      "reference fit-al undefined",
    ],
  );
  const [use] = notebook.pathUses;
  assert.deepEqual([at(use), use.target], ["s.R", project.path("s.R")]);
  const [problem] = notebook.problems;
  assert.equal(problem.message, "No code has the label 'fit-al'. Did you mean 'fit-all'?");
});

test("settings are relative to the file that holds them", () => {
  const settings = (notebook, others = {}) => {
    const {
      notebook: { project },
      name,
    } = resolve({ "analysis/a.Rmd": notebook, ...others });
    const folders = [project.root, project.knitDirectory, project.outputDirectory].map(name);
    return [...folders, project.seed, project.sessionInfo];
  };
  const site = {
    "_workflowr.yml": "seed: 7\nknit_root_dir: .\n",
    "analysis/_site.yml": "output_dir: ../public\n",
  };
  const override = "---\nworkflowr:\n  knit_root_dir: here\n  seed: 8\n  sessioninfo: ''\n---\n";
  assert.deepEqual(settings(""), ["analysis", "analysis", "analysis/docs", 12345, "sessionInfo()"]);
  assert.deepEqual(settings("", site), [".", ".", "public", 7, "sessionInfo()"]);
  assert.deepEqual(settings(override, site), [".", "analysis/here", "public", 8, ""]);
});

test("a bad setting is an error on its line", () => {
  for (const settings of ["# c\nseed: many\n", "a: 1\nb: c: d\n", "\n- list\n"]) {
    const { problems } = resolve({ "a.Rmd": "", "_workflowr.yml": settings });
    assert.deepEqual(problems, ["_workflowr.yml:2 error bad-config"]);
  }
  const { problems } = resolve({ "a.Rmd": "---\nworkflowr:\n  seed: 1.5\n---\n" });
  assert.deepEqual(problems, ["a.Rmd:3 error bad-config"]);
});

test("text is decoded from UTF-8 and UTF-16, and a folder is no file", () => {
  const little = Buffer.from("\uFEFFé😀", "utf16le");
  const project = makeProject({ a: "\uFEFFé😀", b: little, c: Buffer.from(little).swap16() });
  const texts = ["a", "b", "c", "."].map((name) => diskFiles.read(project.path(name)));
  assert.deepEqual(texts, ["é😀", "é😀", "é😀", undefined]);
});
