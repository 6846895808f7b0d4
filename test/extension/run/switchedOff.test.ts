import assert from "node:assert/strict";
import { before, it } from "node:test";
import { tangle } from "../../../extension/export/tangle";
import { findSelectedCode } from "../../../extension/run/selection";
import { diskFiles } from "../../../server/document/files";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { chunk, cranLibrary, makeProject } from "../../support/project";
import { openSession } from "../../support/session";

before(loadRParser);

const front = (yaml) => `---\ntitle: T\n${yaml}\n---\n\n`;
const OFF = "execute:\n  eval: false";

function resolve(yaml, files = {}, name = "a/b/n.qmd") {
  const project = makeProject({ ...files, [name]: front(yaml) + chunk("r one", "x <- 1") });
  return { project, notebook: resolveNotebook(project.path(name), diskFiles) };
}

it("reads Quarto's switches wherever they stand, the nearest first", () => {
  const cases = [
    [undefined, "execute:\n  echo: false"],
    ["by-default", OFF],
    ["by-default", "eval: no"],
    ["by-default", "format:\n  html:\n    eval: false"],
    ["by-default", "format:\n  pdf: default\n  html:\n    execute: {eval: false}"],
    [undefined, "format:\n  pdf:\n    eval: false\n  html: default"],
    ["by-default", "format:\n  revealjs:\n    eval: false"],
    [undefined, `${OFF}\nformat:\n  html:\n    eval: true`],
    ["by-default", "execute: {eval: true}\nknitr:\n  opts_chunk:\n    eval: false"],
    ["chunks", "execute:\n  enabled: false\n  eval: true"],
    ["chunks", "execute: false"],
    ["all", "engine: markdown"],
    ["by-default", "", { "_quarto.yml": OFF }],
    ["by-default", "", { "_quarto.yaml": "project: {}\rexecute:\r  eval: false\r" }],
    [undefined, "execute: {eval: true}", { "_quarto.yml": OFF }],
    ["by-default", "", { "_quarto.yml": "eval: true", "a/_metadata.yml": OFF }],
    [undefined, "", { "_quarto.yml": "", "a/_metadata.yml": OFF, "a/b/_metadata.yml": "eval: y" }],
    [undefined, "", { "a/_metadata.yml": OFF }],
    ["by-default", "metadata-files: [../more.yml]", { "a/more.yml": OFF }],
    ["by-default", "", { "_quarto.yml": "profile: {default: q}", "_quarto-q.yml": OFF }],
    ["by-default", "", { "_quarto.yml": "profile: {group: [q, z]}", "_quarto-q.yml": OFF }],
    [undefined, "", { "_quarto.yml": "", "_quarto-q.yml": OFF }],
    ["by-default", "", { "_quarto.yml": "", "_quarto.yml.local": OFF }],
    [undefined, OFF, { "_quarto.yml": OFF }, "n.Rmd"],
  ];
  for (const [off, ...given] of cases) {
    const { notebook } = resolve(...given);
    assert.deepEqual(
      [notebook.execution?.off, notebook.problems],
      [off, []],
      JSON.stringify(given),
    );
  }
});

it("refuses to run where it cannot tell whether the code is off", async () => {
  for (const [message, yaml, files] of [
    [/n\.qmd:4: eval must be true or false/, 'execute:\n  eval: "false"'],
    [/n\.qmd:\d: This is not valid YAML/, `${OFF}\n bad: [`],
    [/_quarto\.yml:2: enabled must be/, "", { "_quarto.yml": "execute:\n  enabled: 0" }],
    [/_quarto\.yml:\d: This is not valid YAML/, "", { "_quarto.yml": `${OFF}\n bad: [` }],
  ]) {
    const { code, stderr } = await resolve(yaml, files).project.selvage(["build", "a/b/n.qmd"]);
    assert.equal(code, 1);
    assert.match(stderr, message);
  }
});

const mark = (name) => `writeLines("", "${name}.txt"); cat("${name}", "ran")`;
const marks = (project) =>
  ["plain", "own", "child", "node", "inline"].filter((name) => project.exists(`${name}.txt`));
const notebookWith = (yaml) => ({
  "n.qmd":
    front(yaml) +
    chunk("r plain", mark("plain")) +
    chunk("r own", "#| eval: true", mark("own")) +
    chunk('r parent, child="_child.qmd"') +
    chunk("node js", 'require("fs").writeFileSync("node.txt", "")') +
    '\nInline `r file.create("inline.txt")`.\n',
  "_child.qmd": chunk("r inner", mark("child")),
});

const evaluators = {
  knitr: {},
  "CRAN's knitr": { R_LIBS: cranLibrary },
  "the embedded R": { SELVAGE_R: "embedded" },
};

for (const [evaluator, env] of Object.entries(evaluators)) {
  it(`runs only what is left on, with ${evaluator}`, async () => {
    for (const [yaml, expected] of [
      [OFF, ["own", "inline"]],
      ["execute:\n  enabled: false", ["inline"]],
      ["engine: markdown", []],
    ]) {
      const project = makeProject(notebookWith(yaml));
      const { code, stderr } = await project.selvage(["build", "n.qmd"], env);
      assert.equal(code, 0, stderr);
      assert.deepEqual(marks(project), expected, yaml);
      const page = project.read("docs/n.html");
      assert.match(page, /plain\.txt/);
      assert.match(page, expected.length ? /Inline TRUE/ : /Inline <code>r file\.create/);
    }
  });
}

it("switches off other engines, and a notebook that needs no R", async () => {
  const project = makeProject({
    "a.qmd": front(OFF) + chunk("bash", "touch plain.txt"),
    "b.qmd": front(OFF) + chunk("node", 'require("fs").writeFileSync("node.txt", "")'),
  });
  assert.equal((await project.selvage(["build", "a.qmd", "b.qmd"])).code, 0);
  assert.deepEqual(marks(project), []);
});

it("follows the switch in an open notebook, and keeps the results of each side", async (context) => {
  const project = makeProject({
    "_quarto.yml": "project: {}\n",
    "n.qmd": chunk("r one, comment='##'", 'cat("ran")'),
  });
  const { session, printed, states, ran, run, force } = await openSession(context, project, {
    name: "n.qmd",
  });
  assert.equal(await session.runAll(), undefined);
  assert.equal(printed("one"), "ran");
  project.write("_quarto.yml", OFF);
  await session.update();
  assert.equal(states().one, "stale");
  for (const command of [run, force, () => session.runAll({ ignoringCache: true })]) {
    assert.equal(await command("one"), undefined);
    assert.deepEqual([states().one, printed("one")], ["fresh", ""]);
  }
  project.write("_quarto.yml", "execute: {eval: true}");
  await session.update();
  assert.deepEqual(await ran(() => session.runAll()), []);
  assert.equal(printed("one"), "ran");
});

it("lets a chunk turn the rest on again, also from the cache", async () => {
  const text =
    front(OFF) +
    chunk("r setup, eval=TRUE", "knitr::opts_chunk$set(eval = TRUE)") +
    chunk("r one", "6 * 7");
  const project = makeProject({ "n.qmd": text });
  await project.selvage(["build", "n.qmd"]);
  assert.match(project.read("docs/n.html"), /\[1\] 42/);
  project.write("n.qmd", text.replace("6 * 7", "6 * 8"));
  await project.selvage(["build", "n.qmd"]);
  assert.match(project.read("docs/n.html"), /\[1\] 48/);
});

it("keeps switched-off code out of a script and a selection", () => {
  assert.match(tangle(resolve(OFF).notebook, true), /^## x <- 1$/m);
  const { notebook } = resolve("execute: {enabled: false}");
  const start = notebook.document.text.indexOf("x <- 1");
  const selection = { file: notebook.document.file, start, end: start };
  assert.throws(() => findSelectedCode(notebook, selection), /execute: enabled: false/);
});

it("publishes the file that holds the switch, so that the page can be verified", async () => {
  const project = makeProject({ "_quarto.yml": OFF, "a/n.qmd": chunk("r", 'stop("ran")') });
  project.initGit();
  for (const command of [
    ["publish", "a/n.qmd", "-m", "First"],
    ["verify", "a/n.qmd"],
  ]) {
    const { code, stdout, stderr } = await project.selvage(command);
    assert.equal(code, 0, stdout + stderr);
  }
  assert.match(project.git("ls-files"), /^_quarto\.yml$/m);
  project.write("_quarto.yml", "execute: {eval: true}");
  assert.match((await project.selvage(["status"])).stdout, /outdated.*_quarto\.yml/i);
});
