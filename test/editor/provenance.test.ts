import assert from "node:assert/strict";
import fs from "node:fs";
import { before, it } from "node:test";
import MarkdownIt from "markdown-it";
import { provenanceMarkdown } from "../../extension/editor/provenanceMarkdown";
import { findLastCommit } from "../../extension/git/lastCommit";
import { blocksUsing, originsOf } from "../../server/document/codeOrigin";
import { diskFiles, withOverlay } from "../../server/document/files";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { chunk, makeProject } from "../support/project";

before(loadRParser);

const text = chunk("r setup", 'knitr::read_chunk("a b.R")') + chunk("r one") + chunk("r two");
const script = "## ---- one\nx <- 1\ny <- 2\n\n## ---- two\nz <- 3\n";

function committed() {
  const project = makeProject({ "sub/n.Rmd": text, "sub/a b.R": script });
  const commit = (message) => {
    project.git("add", ".");
    project.git("commit", "--message", message);
  };
  project.initGit();
  commit("first");
  return { project, commit };
}

/** The subject of each section's last commit, with `unsaved` as the script's text. */
function subjects(project, unsaved?) {
  const files = withOverlay(diskFiles, (file) => (file.endsWith(".R") ? unsaved : undefined));
  const notebook = resolveNotebook(project.path("sub/n.Rmd"), files);
  return Promise.all(
    notebook.chunks.slice(1).map(async ({ chunk }) => {
      const commit = await findLastCommit(originsOf(notebook, chunk, files.read)[0]);
      return commit?.subject ?? commit;
    }),
  );
}

it("finds the last commit of a section's own lines, even one that only deleted", async () => {
  const { project, commit } = committed();
  project.write("sub/a b.R", script.replace("x <- 1\n", ""));
  assert.deepEqual(await subjects(project), ["uncommitted", "first"]);
  commit("second");
  assert.deepEqual(await subjects(project), ["second", "first"]);
});

it("counts unsaved edits, but not moved lines or line endings", async () => {
  const { project } = committed();
  const moved = `# new\n\n${script}`.replaceAll("\n", "\r\n");
  assert.deepEqual(await subjects(project, moved), ["first", "first"]);
  assert.deepEqual(await subjects(project, script.replace("y <- 2\n", "")), [
    "uncommitted",
    "first",
  ]);
  assert.deepEqual(await subjects(project, script + "w <- 4\n"), ["first", "uncommitted"]);
});

it("says nothing without a repository or git, and uncommitted before the first commit", async (context) => {
  const project = makeProject({ "sub/n.Rmd": text, "sub/a b.R": script });
  assert.deepEqual(await subjects(project), [undefined, undefined]);
  project.initGit();
  assert.deepEqual(await subjects(project), ["uncommitted", "uncommitted"]);
  const { PATH } = process.env;
  context.after(() => (process.env.PATH = PATH));
  process.env.PATH = project.root;
  assert.deepEqual(await subjects(project), [undefined, undefined]);
});

it("runs none of the programs that a repository names", async () => {
  const { project } = committed();
  project.write("mark", `#!/bin/sh\ntouch "${project.path("ran")}"\n`);
  fs.chmodSync(project.path("mark"), 0o755);
  project.write(".git/info/attributes", "* diff=own filter=own\n");
  for (const key of ["diff.own.textconv", "diff.external", "filter.own.clean", "core.fsmonitor"]) {
    project.git("config", key, project.path("mark"));
  }
  assert.deepEqual(await subjects(project), ["first", "first"]);
  assert.equal(project.exists("ran"), false);
  project.git("blame", "sub/a b.R");
  assert.equal(project.exists("ran"), true, "plain git does run them");
});

it("finds a section's users through references too", () => {
  const project = makeProject({ "n.Rmd": text + chunk("r again", "<<one>>"), "a b.R": script });
  const notebook = resolveNotebook(project.path("n.Rmd"), diskFiles);
  const labels = blocksUsing(notebook, notebook.sections[0]).map(({ label }) => label);
  assert.deepEqual(labels, ["one", "again"]);
});

/** The hover as HTML, with `word` wherever a user's text can stand. */
function hover(word, changes = {}) {
  const project = makeProject({ "n.Rmd": chunk("r one", "1") });
  const notebook = resolveNotebook(project.path("n.Rmd"), diskFiles);
  const block = { ...notebook.document.blocks[0], label: word };
  const provenance = {
    ...{ ranAt: 0, milliseconds: 1500, seed: 7, isFromCache: true, drawsRandomNumbers: false },
    runtime: { r: { version: "4.2.2", path: "R", knitr: "1.42" } },
    variables: [{ name: word, from: block }],
    ...{ defines: [], filesRead: [project.path(word)], filesWritten: [] },
    ...{ environmentVariables: [], packages: [{ name: "MASS", version: "7.3" }] },
    dependents: [block],
    ...changes,
  };
  const commit = { hash: "0123456789", author: word, subject: word, at: Date.UTC(2024, 1, 3, 12) };
  const report = {
    root: project.root,
    results: [{ notebook, view: { block, state: "stale", reason: `${word} changed` }, provenance }],
    origins: [{ file: project.path("n.Rmd"), line: 1, commit }],
  };
  const renderer = new MarkdownIt({ html: true, linkify: true });
  renderer.validateLink = () => true;
  return renderer.render(provenanceMarkdown(report, 300_000));
}

const visible = (html) =>
  html
    .replace(/<[^>]*>|\$\([\w-]+\)/g, "")
    .replace(/\s+/g, " ")
    .trim();

it("says who ran a result and where, and names its programs", () => {
  const origin = { user: "<b>user", host: "node12", home: "/home/user", root: "/lab/study" };
  assert.match(
    visible(hover("x", { origin, programs: ["sort"] })),
    /from the cache By &lt;b&gt;user on node12 · in \/lab\/study With .* Programs sort Used by/,
  );
});

it("gives the state, then the code's origin, then the run", () => {
  assert.match(
    visible(hover("x")),
    /^Stale · x changed n.Rmd:1 · 0123456 x, \d Feb 2024 · x Last ran 5 min ago, in 1.5 s · from the cache With R 4.2.2, knitr 1.42 · seed 7 Reads x from x Files read x Packages MASS 7.3 Used by x$/,
  );
  assert.match(visible(hover("x", { defines: [..."abcdefghijk"] })), /g, h and 3 more/);
});

it("keeps users' text as text", () => {
  const markup = (html) => html.match(/<\/?\w+|\$\(/g);
  for (const word of [
    "[a](b)",
    "<img src=x>",
    "a|b\\",
    "*a* _b_ ~~c~~",
    "$(bug)",
    "a\n\n# b",
    "a)",
  ]) {
    assert.deepEqual(markup(hover(word)), markup(hover("x")), word);
  }
});
