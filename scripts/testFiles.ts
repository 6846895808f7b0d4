import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { listWorkingFiles } from "./files";
import { announce, root, run } from "./shell";

/** A backstop for a test file that hangs, in milliseconds. */
const fileTimeout = 15 * 60_000;

/** Most test files keep several processes busy, and an editor that is starved times out. */
const cores = os.availableParallelism();
const concurrency = cores <= 2 ? cores : Math.ceil(cores / 2);

/** The tests start R hundreds of times. With glibc, huge pages take a quarter off each start. */
const GLIBC_TUNABLES = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432";

export function listTests(): string[] {
  return listWorkingFiles().filter((file) => /^test\/.*\.test\.ts$/.test(file));
}

/** A starved browser can lose a click, so a file or suite that drives one gets a second try, by itself. */
export function runTests(files: string[]): void {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "selvage-failed-"));
  const failures = path.join(folder, "files");
  try {
    runOnce(files, failures);
  } catch (error) {
    const failed = fs.readFileSync(failures, "utf8").split("\n").filter(Boolean).map(testFileOf);
    const inBrowser = (file: string): boolean => /^test\/editor\/(suites\/|\w+\.slow\.)/.test(file);
    if (failed.length === 0 || !failed.every(inBrowser)) throw error;
    for (const file of new Set(failed)) {
      announce(`Only tests in the browser failed. Trying ${file} once more`);
      runOnce([file], failures);
    }
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function testFileOf(place: string): string {
  return path.relative(root, place).replaceAll("\\", "/");
}

function runOnce(files: string[], failures: string): void {
  // Node parses these certificates at every start, and only the tests that run npm need them.
  const { NODE_EXTRA_CA_CERTS, ...env } = process.env;
  announce(`Running ${files.length} test files`);
  run(
    process.execPath,
    [
      "--import=tsx",
      "--test",
      "--test-reporter=spec",
      "--test-reporter-destination=stdout",
      `--test-reporter=${pathToFileURL(path.join(__dirname, "failedFiles.mjs"))}`,
      `--test-reporter-destination=${failures}`,
      `--test-concurrency=${concurrency}`,
      `--test-timeout=${fileTimeout}`,
      ...files,
    ],
    { name: "the tests", env: { GLIBC_TUNABLES, ...env, SELVAGE_NPM_CERTS: NODE_EXTRA_CA_CERTS } },
  );
}
