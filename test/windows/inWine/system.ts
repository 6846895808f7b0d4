import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { findR } from "../../../extension/kernels/findR";
import { systemFileTest } from "../../../extension/provenance/systemFolders";
import { killTree } from "../../../extension/system/killTree";
import { makeTemporaryFolder } from "../../../extension/system/temporaryRoot";
import { realPath } from "../../../server/base/paths";
import { makeProject } from "../../support/project";

const folder = "C:\\A long name";
/** Wine derives it from the long one. */
const shortName = "C:/A_LO~LFS";
fs.mkdirSync(folder);

test("a real path has one spelling", () => {
  for (const given of ["c:/a LONG name", shortName, `\\\\?\\${folder}`])
    assert.equal(realPath(path.join(given, "new.txt")), `${folder}\\new.txt`);
  assert.equal(realPath("q:/no such drive"), "Q:\\no such drive");
});

test("R's own files are known by their short names too", () => {
  const isSystemFile = systemFileTest({ systemFolders: [shortName] });
  assert.ok(isSystemFile(`${folder}\\share\\zoneinfo\\VERSION`));
  assert.ok(isSystemFile("C:\\WINDOWS\\Fonts\\arial.ttf"));
  assert.ok(!isSystemFile("C:\\Windows study\\data.csv"));
});

test("the Rscript.exe under bin\\x64 is taken, whichever R is named", () => {
  const names = ["R.exe", "Rscript.exe", "x64/Rgui.exe", "x64/Rscript.exe"];
  const programs = makeProject({
    ...Object.fromEntries(names.map((name) => [`R/R-4.10.0/bin/${name}`, ""])),
    "R/R-4.9.0/bin/x64/Rscript.exe": "",
    "arm/bin/Rscript.exe": "",
  });
  const home = programs.path("R/R-4.10.0");
  const real = path.join(home, "bin/x64/Rscript.exe");
  for (const choice of ["", "bin", ...names.map((name) => `bin/${name}`), "bin/R"])
    assert.equal(findR(path.join(home, choice)), real, choice);
  assert.equal(findR(programs.path("arm")), programs.path("arm/bin/Rscript.exe"));
  process.env.ProgramFiles = programs.root;
  assert.equal(findR(), real);
  delete process.env.ProgramFiles;
  process.env.Path += `;"${home}\\bin"`;
  assert.equal(findR(), real);
  assert.equal(findR("R"), real);
});

test("R gets a temporary folder without a space", () => {
  assert.match(process.env.TEMP, / /);
  const folder = makeTemporaryFolder(true);
  assert.match(folder, /^C:\\windows\\Temp\\\S+$/i);
  fs.rmdirSync(folder);
});

test("a process is ended where taskkill fails", { timeout: 120_000 }, async () => {
  const child = spawn(process.execPath, ["-e", "setInterval(() => {}, 1000)"]);
  const { SystemRoot } = process.env;
  process.env.SystemRoot = "C:\\nowhere";
  killTree(child.pid);
  process.env.SystemRoot = SystemRoot;
  assert.deepEqual(await once(child, "exit"), [1, null]);
});
