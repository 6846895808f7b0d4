// Sets the machine up, then lints, builds, packs and tests. Arguments pick test files by path.
import os from "node:os";
import { listWorkingFiles } from "./files";
import { installCranPackages } from "./setup/cran";
import { installEditorHost } from "./setup/editorHost";
import { forTests } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { announce, run, runScript, runSibling, ScriptError } from "./shell";

/** A backstop for a test file that hangs, in milliseconds. */
const fileTimeout = 10 * 60_000;

/** Most test files keep several processes busy, and an editor that is starved times out. */
const cores = os.availableParallelism();
const concurrency = cores <= 2 ? cores : Math.ceil(cores / 2);

function findTests(patterns: string[]): string[] {
  const all = listWorkingFiles().filter((file) => /^test\/.*\.test\.ts$/.test(file));
  const parts = patterns.map((pattern) => pattern.replaceAll("\\", "/").replace(/^\.\//, ""));
  const unmatched = parts.find((part) => !all.some((file) => file.includes(part)));
  if (unmatched) throw new ScriptError(`No test file has "${unmatched}" in its path.`);
  return all.filter((file) => parts.length === 0 || parts.some((part) => file.includes(part)));
}

runScript(() => {
  const patterns = process.argv.slice(2);
  installRequirements(forTests);
  const files = findTests(patterns);
  installCranPackages();
  installEditorHost();
  if (patterns.length === 0) runSibling("lint");
  runSibling("package");

  announce(`Running ${files.length} test files`);
  run(
    process.execPath,
    [
      "--import=tsx",
      "--test",
      "--test-reporter=spec",
      `--test-concurrency=${concurrency}`,
      `--test-timeout=${fileTimeout}`,
      ...files,
    ],
    { name: "the tests" },
  );
});
