// Runs inside the extension host. It runs the suites bundled beside it and writes how each ended,
// because neither kind of host passes an assertion's message back to the test.
import fs from "node:fs";
import { createRequire } from "node:module";

export async function run() {
  const { suites, resultFile } = JSON.parse(process.env.SELVAGE_SUITES);
  const outcomes = {};
  for (const name of suites) {
    try {
      await createRequire(__filename)(`./${name}.js`).run();
      outcomes[name] = "passed";
    } catch (error) {
      outcomes[name] = String(error?.stack ?? error);
    }
  }
  fs.writeFileSync(`${resultFile}.draft`, JSON.stringify(outcomes));
  fs.renameSync(`${resultFile}.draft`, resultFile);
}

/** code-server takes no path of tests to run, so there the runner is installed as an extension. */
export function activate() {
  void run();
}
