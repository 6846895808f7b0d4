// Packages the extension, then retakes docs/images/. With --no-build, uses selvage.vsix as it is.
import path from "node:path";
import { root, run, runScript, runSibling } from "./shell";

runScript(async () => {
  if (!process.argv.includes("--no-build")) await runSibling("package");
  // The tour lives with the tests, whose editor host and workbench it drives.
  run(process.execPath, ["--import", "tsx", path.join(root, "test", "screenshots", "tour.ts")]);
});
