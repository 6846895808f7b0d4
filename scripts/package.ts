// Builds, then writes selvage.vsix. With --no-build, packs dist/ as it is.
import { announce, runScript, runSibling, vsixPath } from "./shell";
import { packSelvage } from "./vsix";

runScript(async () => {
  if (!process.argv.includes("--no-build")) await runSibling("build");
  await packSelvage(vsixPath);
  announce(`Wrote ${vsixPath}`);
});
