// What the machine's R meets on Windows and macOS, as far as it can be set up here.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { fromEmbeddedPath, toEmbeddedPath } from "../../../../extension/kernels/embedded/paths";
import { askR } from "../../../../extension/packages/askR";
import { systemFileTest } from "../../../../extension/provenance/systemFolders";
import { chunk, makeProject, repositoryRoot } from "../../../support/project";

async function statuses(project, env) {
  const { code, stdout, stderr } = await project.selvage(["build", "a.Rmd", "--json"], env);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout).notebooks[0].chunks.map(({ status }) => status);
}

test("a plot is cached where R and Node spell the scratch folder differently", async () => {
  const machine = makeProject({ "a\\b/.keep": "", "a/.keep": "" });
  fs.symlinkSync("../a\\b", machine.path("a/b"));
  const env = { TMPDIR: machine.path("a\\b"), R_PROFILE: path.join(__dirname, "windows.R") };
  const project = makeProject({ "a.Rmd": chunk("r", "plot(1)") });
  assert.deepEqual(await statuses(project, env), ["ran"]);
  assert.deepEqual(await statuses(project, env), ["cached"]);
});

test("R's own ~ and folders count, and the temporary folder may have a space", async () => {
  const machine = makeProject({
    "my temp/.keep": "",
    "zones/VERSION": "1\n",
    R: '#!/bin/sh\nHOME="$HOME/Documents" exec R "$@"\n',
    "Documents/study/_workflowr.yml": 'sessioninfo: ""\n',
    "Documents/study/doses.csv": "dose\n1\n",
    "Documents/study/a.Rmd":
      chunk("r", 'doses <- read.csv("~/study/doses.csv")', 'grepl(" ", tempdir())') +
      chunk("r", 'readLines(file.path(Sys.getenv("TZDIR"), "VERSION"))'),
  });
  fs.chmodSync(machine.path("R"), 0o755);
  const env = {
    HOME: machine.root,
    TMPDIR: machine.path("my temp"),
    TZDIR: machine.path("zones"),
    SELVAGE_R: machine.path("R"),
  };
  const file = "Documents/study/a.Rmd";
  const built = await machine.selvage(["build", file, "--to", "md"], env);
  assert.equal(built.code, 0, built.stderr);
  assert.match(machine.read("Documents/study/a.md"), /## \[1\] FALSE/);
  const { checks } = JSON.parse((await machine.selvage(["check", file, "--json"], env)).stdout);
  const paths = checks.find(({ id }) => id === "relative-paths");
  assert.deepEqual(paths.lists[0].items, ['a.Rmd:2: write "doses.csv"']);
  assert.doesNotMatch(JSON.stringify(checks), /VERSION/);
  assert.deepEqual(fs.readdirSync(machine.path("my temp")), [".keep"]);
});

test("packages are read where the temporary folder has a space", async (context) => {
  const { TMPDIR = "/tmp" } = process.env;
  context.after(() => (process.env.TMPDIR = TMPDIR));
  process.env.TMPDIR = makeProject({ ".keep": "" }, "my temp").root;
  assert.match(
    JSON.stringify(await askR("R", { job: "libraries", folder: repositoryRoot })),
    /library/,
  );
});

test("macOS's time zones are the system's, and its temporary files are not", () => {
  const files = [
    "/var/db/timezone/zoneinfo/+VERSION",
    "/private/var/db/timezone/tz/2025b/zoneinfo/UTC",
    "/private/etc/localtime",
    "/private/var/folders/x/T/a.csv",
    "/Volumes/lab/a.csv",
  ];
  assert.deepEqual(files.filter(systemFileTest({})), files.slice(0, 3));
});

test("R gives a Windows path one spelling", () => {
  const cases = {
    "c:\\a\\b/c.csv": "C:/a/b/c.csv",
    "/C:/from a/URL.csv": "C:/from a/URL.csv",
    "\\data\\a.csv": "D:/data/a.csv",
    "\\\\host\\share\\a": "//host/share/a",
  };
  const code =
    'source("extension/kernels/r/host/paths.R"); given <- readLines(file("stdin"));' +
    'writeLines(c(vapply(given, windows_spelling, "", "D:/study"), is_windows_null(c("D:/a/NUL", "D:/annul"))))';
  const input = `${Object.keys(cases).join("\n")}\n`;
  const printed = execFileSync("Rscript", ["-e", code], { cwd: repositoryRoot, input });
  assert.deepEqual(String(printed).trim().split("\n"), [...Object.values(cases), "TRUE", "FALSE"]);
});

test("the bundled R has a name for a share", () => {
  const file = "\\\\host\\share\\a b\\c.csv";
  assert.equal(toEmbeddedPath(file), "/UNC:/host/share/a b/c.csv");
  assert.equal(fromEmbeddedPath(toEmbeddedPath(file)), file);
});
