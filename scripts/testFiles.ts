import os from "node:os";
import { listWorkingFiles } from "./files";
import { announce, run } from "./shell";

/** A backstop for a test file that hangs, in milliseconds. */
const fileTimeout = 10 * 60_000;

/** Most test files keep several processes busy, and an editor that is starved times out. */
const cores = os.availableParallelism();
const concurrency = cores <= 2 ? cores : Math.ceil(cores / 2);

/** The tests start R hundreds of times. With glibc, huge pages take a quarter off each start. */
const GLIBC_TUNABLES = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432";

export function listTests(): string[] {
  return listWorkingFiles().filter((file) => /^test\/.*\.test\.ts$/.test(file));
}

export function runTests(files: string[]): void {
  // Node parses these certificates at every start, and only the tests that run npm need them.
  const { NODE_EXTRA_CA_CERTS, ...env } = process.env;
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
    { name: "the tests", env: { GLIBC_TUNABLES, ...env, SELVAGE_NPM_CERTS: NODE_EXTRA_CA_CERTS } },
  );
}
