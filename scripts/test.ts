// Sets the machine up, then lints, builds, packs and tests. Arguments pick test files by path.
import os from "node:os";
import { listWorkingFiles } from "./files";
import { forEditorHost, forExample, forTests } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { announce, run, runScript, runSibling, ScriptError } from "./shell";

/** A backstop for a test file that hangs, in milliseconds. */
const fileTimeout = 10 * 60_000;

/** Most test files keep several processes busy, and an editor that is starved times out. */
const cores = os.availableParallelism();
const concurrency = cores <= 2 ? cores : Math.ceil(cores / 2);

/** The tests start R hundreds of times. With glibc, huge pages take a quarter off each start. */
const GLIBC_TUNABLES = "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=33554432";

function findTests(patterns: string[]): string[] {
  const all = listWorkingFiles().filter((file) => /^test\/.*\.test\.ts$/.test(file));
  const parts = patterns.map((pattern) => pattern.replaceAll("\\", "/").replace(/^\.\//, ""));
  const unmatched = parts.find((part) => !all.some((file) => file.includes(part)));
  if (unmatched) throw new ScriptError(`No test file has "${unmatched}" in its path.`);
  return all.filter((file) => parts.length === 0 || parts.some((part) => file.includes(part)));
}

/** Three chains of steps at once, which takes minutes off a new machine's first run. */
async function prepare({ lints }: { lints: boolean }): Promise<void> {
  // Someone who may not install learns the whole command first.
  installRequirements(process.getuid?.() === 0 ? forEditorHost : forTests);
  const system = runSibling("install", "system");
  const chains = [
    system.then(() => runSibling("install", "cran")),
    system.then(() => (lints ? runSibling("lint") : undefined)),
    runSibling("install", "editor").then(() => runSibling("package")),
  ];
  for (const outcome of await Promise.allSettled(chains))
    if (outcome.status === "rejected") throw outcome.reason;
}

runScript(async () => {
  const patterns = process.argv.slice(2);
  installRequirements(forExample);
  const files = findTests(patterns);
  await prepare({ lints: patterns.length === 0 });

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
});
