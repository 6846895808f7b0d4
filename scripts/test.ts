// Sets the machine up, then lints, builds, packs and tests. Arguments pick test files by path.
import { cranLibraries, forEditorHost, forExample, forTests } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { announce, runScript, runSibling, ScriptError } from "./shell";
import { listTests, runTests } from "./testFiles";
import { Timings } from "./timings";

const timings = new Timings();

function findTests(patterns: string[]): string[] {
  const all = listTests();
  const parts = patterns.map((pattern) => pattern.replaceAll("\\", "/").replace(/^\.\//, ""));
  const unmatched = parts.find((part) => !all.some((file) => file.includes(part)));
  if (unmatched) throw new ScriptError(`No test file has "${unmatched}" in its path.`);
  return all.filter((file) => parts.length === 0 || parts.some((part) => file.includes(part)));
}

function step(script: string, ...args: string[]): Promise<void> {
  return timings.measure([script, ...args].join(" "), () => runSibling(script, ...args));
}

/** apt uses one core for minutes, so all that needs nothing of it happens meanwhile. */
async function prepare({ lints }: { lints: boolean }): Promise<void> {
  // Someone who may not install learns the whole command first.
  installRequirements(process.getuid?.() === 0 ? forEditorHost : forTests);
  const system = step("install", "system");
  const packed = step("package");
  const chains = [
    ...Object.keys(cranLibraries).map((name) => system.then(() => step("install", "cran", name))),
    step("install", "editor"),
    step("install", "wine"),
    step("install", "git"),
    packed,
    ...(lints ? [packed.then(() => step("lint", "js")), system.then(() => step("lint", "r"))] : []),
  ];
  for (const outcome of await Promise.allSettled(chains))
    if (outcome.status === "rejected") throw outcome.reason;
}

runScript(async () => {
  const patterns = process.argv.slice(2);
  installRequirements(forExample);
  const files = findTests(patterns);
  try {
    await prepare({ lints: patterns.length === 0 });
    await timings.measure("tests", () => runTests(files));
  } finally {
    announce(`The phases, which overlap:\n${timings.describe()}`);
  }
});
