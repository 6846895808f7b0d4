// Sets the machine up, then lints, builds, packs and tests. Arguments pick test files by path.
import { forEditorHost, forExample, forTests } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { runScript, runSibling, ScriptError } from "./shell";
import { listTests, runTests } from "./testFiles";

function findTests(patterns: string[]): string[] {
  const all = listTests();
  const parts = patterns.map((pattern) => pattern.replaceAll("\\", "/").replace(/^\.\//, ""));
  const unmatched = parts.find((part) => !all.some((file) => file.includes(part)));
  if (unmatched) throw new ScriptError(`No test file has "${unmatched}" in its path.`);
  return all.filter((file) => parts.length === 0 || parts.some((part) => file.includes(part)));
}

/** Four chains of steps at once, which takes minutes off a new machine's first run. */
async function prepare({ lints }: { lints: boolean }): Promise<void> {
  // Someone who may not install learns the whole command first.
  installRequirements(process.getuid?.() === 0 ? forEditorHost : forTests);
  const system = runSibling("install", "system");
  const chains = [
    system.then(() => runSibling("install", "cran")),
    system.then(() => (lints ? runSibling("lint") : undefined)),
    runSibling("install", "wine"),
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
  runTests(files);
});
