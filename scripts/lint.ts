// Runs every check, even after one fails, so that one run shows all there is to fix.
import path from "node:path";
import { listWorkingFiles } from "./files";
import { forLint } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { announce, root, run, runScript, ScriptError } from "./shell";

function tool(script: string, ...args: string[]): () => void {
  return () => run(process.execPath, [path.join(root, "node_modules", script), ...args]);
}

function lintR(): void {
  const files = listWorkingFiles().filter((file) => /\.r$/i.test(file));
  run("Rscript", [path.join(__dirname, "lint.R"), ...files]);
}

const checks: Record<string, () => void> = {
  Prettier: tool("prettier/bin/prettier.cjs", "--check", "--log-level=warn", "."),
  ESLint: tool("eslint/bin/eslint.js", "--max-warnings=0", "."),
  tsc: tool("typescript/bin/tsc", "--project", "tsconfig.json"),
  "tsc (media)": tool("typescript/bin/tsc", "--project", "media/tsconfig.json"),
  lintr: lintR,
};

runScript(() => {
  installRequirements(forLint);
  const failed: string[] = [];
  for (const [name, check] of Object.entries(checks)) {
    announce(name);
    try {
      check();
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      failed.push(name);
    }
  }
  if (failed.length > 0) throw new ScriptError(`Failed: ${failed.join(", ")}`);
});
