// People with the same key, R and packages share results, whatever their folders.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { makeProject } from "../../support/project";
import { install, notebook, packageFiles, recordsIn } from "./cases/check";

function person(files, shared, more = {}) {
  const home = makeProject();
  const project = makeProject(files);
  const env = {
    HOME: home.root,
    SELVAGE_CACHE_KEY: "lab",
    SELVAGE_SHARED_CACHE: shared.root,
    ...more,
  };
  const build = async (other = {}) => {
    const args = ["build", "n.Rmd", "--to", "md", "--json"];
    const { code, stdout, stderr } = await project.selvage(args, { ...env, ...other });
    assert.equal(code, 0, stderr);
    const { chunks } = JSON.parse(stdout).notebooks[0];
    return {
      ran: chunks.filter(({ status }) => status === "ran").map(({ label }) => label),
      stderr,
    };
  };
  return { home, project, env, build };
}

const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true, withFileTypes: true })
    .map((entry) => path.join(entry.parentPath, entry.name));

test("another home and folder get hits, but for what shows them", async () => {
  const shared = makeProject();
  fs.chmodSync(shared.root, 0o2770);
  const files = {
    "n.Rmd": notebook({
      load: "library(dose)",
      read: "d <- readr::read_csv('d.csv', show_col_types = FALSE); saveRDS(sum(d$x), 'sum.rds')",
      draw: "plot(d$x)",
      "bash sort": "sort -r d.csv > sorted.txt",
      use: "scaled(sum(d$x))",
      mine: "readLines('~/note')",
      place: "getwd()",
    }),
    "d.csv": "x\n1\n2\n",
  };
  const [first, second] = [person(files, shared), person(files, shared)];
  // Each has a library of their own, with the same package.
  const source = makeProject(packageFiles("dose", "scaled <- function(x) 2 * x"));
  await install(source, "dose");
  for (const [index, { home, env }] of [first, second].entries()) {
    fs.cpSync(source.path("lib"), home.path("R"), { recursive: true });
    home.write("note", `note ${index}\n`);
    env.R_LIBS_USER = home.path("R");
  }
  await first.build();
  for (const file of filesIn(shared.root).filter((each) => !each.endsWith(".keep")))
    assert.equal(fs.statSync(file).mode & 0o060, 0o060, `${file} is closed to the group`);
  await first.project.selvage(["cache", "--clear"]);
  fs.rmSync(first.home.root, { recursive: true });

  assert.deepEqual((await second.build()).ran, ["mine", "place"]);
  assert.equal(second.project.read("sorted.txt"), "x\n2\n1\n");
  assert.match(second.project.read("n.md"), /note 1/);

  // The values come from the shared store, and the package from this home.
  second.project.write("n.Rmd", files["n.Rmd"].replace("scaled(", "10 + scaled("));
  assert.deepEqual((await second.build()).ran, ["use"]);
  assert.match(second.project.read("n.md"), /\[1\] 16/);
  assert.ok(recordsIn(second.project).every(({ run }) => run.origin.home === second.home.root));

  source.write("dose/R/code.R", "scaled <- function(x) 3 * x\n");
  await install(source, "dose");
  fs.cpSync(source.path("lib"), second.home.path("R"), { recursive: true });
  await second.build();
  assert.match(second.project.read("n.md"), /\[1\] 19/);
});

test("many write at once, and only the key makes an entry believed", async () => {
  const shared = makeProject();
  const files = { "n.Rmd": notebook({ make: "x <- cumsum(1:1e5 / 2)", show: "tail(x, 1)" }) };
  const writers = [1, 2, 3].map(() => person(files, shared, { SELVAGE_WATCHER: "off" }));
  for (const { stderr } of await Promise.all(writers.map(({ build }) => build())))
    assert.doesNotMatch(stderr, /could not be written/);
  const reader = () => person(files, shared, { SELVAGE_WATCHER: "off" });
  assert.deepEqual((await reader().build()).ran, []);

  // A record that was changed, and a value that was.
  const stored = filesIn(shared.root).filter((file) => fs.statSync(file).isFile());
  for (const file of stored)
    fs.writeFileSync(file, fs.readFileSync(file, "latin1").replace("2500025000", "7"), "latin1");
  fs.appendFileSync(stored.sort((a, b) => fs.statSync(b).size - fs.statSync(a).size)[0], "x");
  const wary = reader();
  assert.deepEqual((await wary.build()).ran, ["make", "show"]);
  assert.match(wary.project.read("n.md"), /2500025000/);
  assert.deepEqual((await reader().build({ SELVAGE_CACHE_KEY: "stranger" })).ran, ["make", "show"]);

  const { stdout } = await wary.project.selvage(
    ["cache", "--shared", "--prune", "0", "--json"],
    wary.env,
  );
  assert.equal(JSON.parse(stdout).entries, 0);
});

test("a shared folder that cannot be written is reported, and the build goes on", async () => {
  const shared = makeProject({ file: "" });
  const { build } = person(
    { "n.Rmd": notebook({ one: "1" }) },
    { root: shared.path("file/cache") },
  );
  assert.match(
    (await build({ SELVAGE_WATCHER: "off" })).stderr,
    /could not be written: its shared folder .*file.cache failed/,
  );
});
