// Runs every check, even after one fails, so that one run shows all there is to fix.
// With the argument `js` or `r`, only the checks of that language.
import path from "node:path";
import { listWorkingFiles } from "./files";
import { forLint } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { announce, root, run, runScript, ScriptError } from "./shell";

function tool(script: string, ...args: string[]): () => void {
  return () => run(process.execPath, [path.join(root, "node_modules", script), ...args]);
}

function lintR(): void {
  installRequirements(forLint);
  const files = listWorkingFiles().filter((file) => /\.r$/i.test(file));
  run("Rscript", [path.join(__dirname, "lint.R"), ...files], { name: "lintr" });
}

const jsChecks = {
  Prettier: tool("prettier/bin/prettier.cjs", "--check", "--log-level=warn", "."),
  ESLint: tool("eslint/bin/eslint.js", "--max-warnings=0", "."),
  tsc: tool("typescript/bin/tsc", "--project", "tsconfig.json"),
  "tsc (media)": tool("typescript/bin/tsc", "--project", "media/tsconfig.json"),
};

const languages: Record<string, Record<string, () => void>> = { js: jsChecks, r: { lintr: lintR } };

runScript(() => {
  const language = process.argv[2];
  const checks = language ? languages[language] : { ...languages.js, ...languages.r };
  if (!checks) throw new ScriptError("Usage: lint.ts [js|r]");
  const failed: string[] = [];
  for (const [name, check] of Object.entries(checks)) {
    announce(name);
    try {
      check();
    } catch (error) {
      if (!(error instanceof ScriptError)) throw error;
      console.error(error.message);
      failed.push(name);
    }
  }
  if (failed.length > 0) throw new ScriptError(`Failed: ${failed.join(", ")}`);
});
