// Checks and tests one folder, on a machine that `npm test` has set up.
import fs from "node:fs";
import path from "node:path";
import { announce, root, run, runScript, runSibling, ScriptError } from "./shell";
import { listTests, runTests } from "./testFiles";

/** Folders whose tests do not mirror them, since they are tested through their users. */
const testedIn: Record<string, string> = {
  "server/analysis": "server/names",
  "server/workspace": "server",
  "server/features": "server",
  "extension/system": "extension/build",
  "extension/git": "extension/publish",
  "extension/project": "extension/page",
  "extension/editor": "editor",
  media: "editor",
  scripts: "packaging",
};

function runTool(script: string, ...args: string[]): void {
  run(process.execPath, [path.join(root, "node_modules", script), ...args]);
}

runScript(async () => {
  const [given, ...more] = process.argv.slice(2);
  if (!given || more.length > 0 || !fs.existsSync(path.resolve(root, given)))
    throw new ScriptError("Name one folder, as in: npm run test:quick -- extension/cache");
  const folder = path.relative(root, path.resolve(root, given)).replaceAll("\\", "/");
  const layer = folder.split("/").slice(0, 2).join("/");
  const tests = listTests().filter((file) => file.startsWith(`test/${testedIn[layer] ?? layer}/`));
  const slow = tests.filter((file) => file.endsWith(".slow.test.ts"));
  if (tests.length === slow.length) throw new ScriptError(`${folder} has no quick tests.`);
  await runSibling("build");
  runTool("typescript/bin/tsc", "--project", folder === "media" ? "media" : ".");
  runTool("eslint/bin/eslint.js", "--max-warnings=0", "--no-error-on-unmatched-pattern", folder);
  await runTests(tests.filter((file) => !slow.includes(file)));
  if (slow.length > 0) announce(`Left to npm test:\n  ${slow.join("\n  ")}`);
});
