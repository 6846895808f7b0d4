import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { EXAMINATIONS, runDoctor } from "../../../extension/doctor";
import { findProgram } from "../../../extension/kernels/program";
import { Interrupted } from "../../../extension/kernels/kernel";
import { isRunning, until } from "../../support/processes";
import { makeProject } from "../../support/project";

const identity = "[user]\nname = Test\nemail = test@example.org\n";

/** A user's folder, and a home, a temporary folder and a PATH entry of their own. */
function makeMachine(homeFiles = {}, programs = {}) {
  const project = makeProject({ "notes.txt": "Mine" });
  const home = makeProject({ ".gitconfig": identity, "tmp/.keep": "", ...homeFiles });
  for (const [name, script] of Object.entries(programs)) {
    home.write(`bin/${name}`, `#!/bin/sh\n${script}\n`);
    fs.chmodSync(home.path(`bin/${name}`), 0o755);
  }
  const env = {
    HOME: home.root,
    TMPDIR: home.path("tmp"),
    PATH: [home.path("bin"), process.env.PATH].join(path.delimiter),
    GIT_CONFIG_GLOBAL: home.path(".gitconfig"),
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_AUTHOR_NAME: "",
    SELVAGE_R: "",
    SELVAGE_CACHE_KEY: "",
    R_PROFILE_USER: home.path(".Rprofile"),
  };
  async function doctor(more = {}) {
    const { code, stdout, stderr } = await project.selvage(["doctor", "--json"], {
      ...env,
      ...more,
    });
    assert.equal(stderr, "");
    const { state, checks } = JSON.parse(stdout);
    assert.equal(code, state === "failed" ? 1 : 0);
    for (const check of checks)
      assert.equal(!!check.fix?.text, ["warning", "failed"].includes(check.state), check.id);
    const idsOf = (wanted) => checks.filter((check) => check.state === wanted).map(({ id }) => id);
    return { state, idsOf, ...Object.fromEntries(checks.map((check) => [check.id, check])) };
  }
  return { project, home, env, doctor };
}

const only = (...ids) => EXAMINATIONS.filter(({ id }) => ids.includes(id));

test("a sound machine passes everything, and leaves the user's project and shared cache alone", async () => {
  const { project, home, doctor } = makeMachine();
  project.initGit();
  project.write(".Rprofile", 'file.create("ran")\n');
  const listing = () =>
    fs
      .readdirSync(project.root, { recursive: true })
      .map((name) => [name, fs.statSync(project.path(name)).mtimeMs]);
  const before = listing();
  const found = await doctor({ SELVAGE_SHARED_CACHE: project.path("shared") });
  assert.deepEqual(
    found.idsOf("passed"),
    "temporary-folder r knitr rmarkdown pandoc git commits watcher run plot cache html-document".split(
      " ",
    ),
  );
  assert.equal(found.git.version, project.git("--version").split(" ")[2]);
  assert.equal(found.r.path, findProgram("R"));
  const description = fs.readFileSync(path.join(found.knitr.path, "DESCRIPTION"), "utf8");
  assert.ok(description.includes(`Version: ${found.knitr.version}\n`));
  assert.equal(found.commits.path, project.root);
  assert.deepEqual(listing(), before);
  assert.deepEqual(fs.readdirSync(home.path("tmp")), [".keep"]);
});

test("missing packages are warnings, and the trial goes ahead without them", async () => {
  const { doctor } = makeMachine({
    ".Rprofile": ".libPaths(character(), include.site = FALSE)\n",
    ".gitconfig": "",
  });
  const found = await doctor();
  assert.equal(found.state, "warning");
  assert.deepEqual(found.idsOf("warning"), ["knitr", "rmarkdown", "commits"]);
  assert.deepEqual(found.idsOf("skipped"), ["html-document"]);
  assert.equal(found.knitr.fix.command, 'install.packages("knitr")');
  assert.match(found.commits.fix.text, /git config --global user\.name/);
  assert.match(found.run.summary, /without knitr/);
});

test("each broken thing fails by itself, in its own words", async () => {
  const { home, doctor } = makeMachine(
    {
      ".Rprofile": 'plot <- function(...) stop("no fonts here")\n',
      "library/rmarkdown/DESCRIPTION": "Package: rmarkdown\nVersion: 2.0\n",
      // The cache's key has no folder to go in.
      ".config": "",
    },
    { pandoc: "echo 'libgmp is missing' >&2; exit 127", git: "echo Hello" },
  );
  const found = await doctor({ R_LIBS: home.path("library") });
  assert.deepEqual(found.idsOf("failed"), ["rmarkdown", "pandoc", "git", "plot", "cache"]);
  assert.deepEqual(found.idsOf("skipped"), ["commits", "html-document"]);
  assert.equal(found.rmarkdown.path, home.path("library/rmarkdown"));
  assert.equal(found.pandoc.path, home.path("bin/pandoc"));
  assert.match(found.pandoc.detail, /libgmp is missing/);
  assert.match(found.plot.detail, /no fonts here/);
  assert.match(found.cache.detail, /SELVAGE_CACHE_KEY/);
});

test("an R that is absent, is no R, or stops in the profile is told apart", async () => {
  const { home, doctor } = makeMachine({ ".Rprofile": 'stop("my typo")\n' }, { other: "exit 0" });
  const absent = await doctor({ SELVAGE_R: home.path("nowhere") });
  assert.deepEqual(absent.idsOf("failed"), ["r"]);
  assert.ok(absent.r.fix.text.includes(home.path("nowhere")));
  assert.equal(absent.cache.summary, 'not tried; see "R"');

  const other = await doctor({ SELVAGE_R: home.path("bin/other") });
  assert.deepEqual([other.r.state, other.r.summary], ["failed", "does not start"]);

  const stopped = await doctor();
  assert.match(stopped.r.detail, /my typo/);
  assert.ok(stopped.r.fix.text.includes(home.path(".Rprofile")));
});

test("the text gives the advice under each finding, and ends with a count", async () => {
  const { project, home, env } = makeMachine();
  const { code, stdout } = await project.selvage(["doctor"], {
    ...env,
    TMPDIR: home.path(".gitconfig"),
  });
  assert.equal(code, 1);
  assert.match(stdout, /^FAIL Temporary folder: .*\n +.*ENOTDIR.*\n +Fix: Set TMPDIR/m);
  assert.match(stdout, /\n\n1 failure\.\n$/);
});

test("with nothing on the PATH, the embedded R stands in and the rest are warnings", async (t) => {
  const { PATH, SELVAGE_R = "" } = process.env;
  t.after(() => Object.assign(process.env, { PATH, SELVAGE_R }));
  Object.assign(process.env, { PATH: makeProject().root, SELVAGE_R: "embedded" });
  const results = await runDoctor({}, only("temporary-folder", "r", "knitr", "git", "run", "plot"));
  assert.deepEqual(
    results.map(({ state }) => state),
    ["passed", "warning", "skipped", "warning", "passed", "passed"],
  );
  assert.match(results[4].summary, /embedded/);
});

test("an R that never answers fails in time, or can be cancelled, and is ended", async () => {
  const { home } = makeMachine({}, { R: 'echo $$ > "$(dirname "$0")/pid"; exec sleep 600' });
  const [r, examinations] = [home.path("bin/R"), only("temporary-folder", "r", "run")];
  const results = await runDoctor({ r, patienceSeconds: 1 }, examinations);
  assert.deepEqual(
    results.slice(1).map(({ state, summary }) => `${state}: ${summary}`),
    ["failed: no answer in 1 second", 'skipped: not tried; see "R"'],
  );

  fs.rmSync(home.path("bin/pid"), { force: true });
  const cancel = new AbortController();
  const visit = runDoctor({ r, signal: cancel.signal }, examinations);
  await until(() => home.exists("bin/pid") && home.read("bin/pid"));
  cancel.abort();
  await assert.rejects(visit, Interrupted);
  await until(() => !isRunning(Number(home.read("bin/pid"))));
});

test("every examination has its own id, and stands below those that it needs", () => {
  assert.equal(new Set(EXAMINATIONS.map(({ id }) => id)).size, EXAMINATIONS.length);
  for (const [index, { id, needs = [] }] of EXAMINATIONS.entries())
    for (const needed of needs) assert.ok(EXAMINATIONS.slice(0, index).includes(needed), id);
});
