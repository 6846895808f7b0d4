import { runTests } from "@vscode/test-electron";
import { build } from "esbuild";
import fs from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { chooseEditor } from "../../../scripts/editorChoice";
import { root, toolsFolder } from "../../../scripts/shell";
import { packExtension } from "../../../scripts/vsix";
import { startEditor } from "../../support/editorHost";
import { makeProject } from "../../support/project";

const timeout = 5 * 60_000;

const runnerManifest = {
  name: "suite-runner",
  publisher: "selvage",
  version: "0.0.0",
  engines: { vscode: "^1.91.0" },
  main: "./runner.js",
  activationEvents: ["onStartupFinished"],
};

async function runOnDesktop(scratch, folder, env) {
  await runTests({
    cachePath: path.join(toolsFolder, "vscode-desktop"),
    extensionDevelopmentPath: root,
    extensionTestsPath: scratch.path("runner/runner.js"),
    extensionTestsEnv: env,
    launchArgs: [folder, "--disable-extensions", `--user-data-dir=${scratch.path("profile")}`],
  });
}

async function runInCodeServer(scratch, folder, env) {
  scratch.write("runner/package.json", JSON.stringify(runnerManifest));
  scratch.write("runner/.vscodeignore", "");
  scratch.write("runner/LICENSE", fs.readFileSync(path.join(root, "LICENSE")));
  await packExtension(scratch.path("runner"), scratch.path("runner.vsix"));
  const editor = await startEditor({
    folder,
    env,
    plain: true,
    extraVsix: [scratch.path("runner.vsix")],
  });
  try {
    const deadline = Date.now() + timeout;
    while (!scratch.exists("result.json") && Date.now() < deadline) await setTimeout(200);
  } finally {
    await editor.close();
  }
}

/**
 * Runs suites (name -> source file that exports `run`) in a real extension host that has `folder`
 * open. Gives, by name, "passed" or the failure.
 */
export async function runSuitesInHost(suites, folder) {
  const scratch = makeProject();
  await build({
    entryPoints: { ...suites, runner: path.join(__dirname, "runner.ts") },
    outdir: scratch.path("runner"),
    bundle: true,
    platform: "node",
    external: ["vscode"],
  });
  const request = { suites: Object.keys(suites), resultFile: scratch.path("result.json") };
  const runInHost = chooseEditor() === "desktop" ? runOnDesktop : runInCodeServer;
  await runInHost(scratch, folder, { SELVAGE_SUITES: JSON.stringify(request) });
  if (!scratch.exists("result.json")) throw new Error("The suites never finished in the host.");
  return JSON.parse(scratch.read("result.json"));
}
