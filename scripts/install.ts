// One step of the tests' set-up. Each runs in a process of its own, so that they can overlap.
import { installCranLibrary } from "./setup/cran";
import { installEditorHost } from "./setup/editorHost";
import { installNewGit } from "./setup/newGit";
import { forTests } from "./setup/requirements";
import { installRequirements } from "./setup/system";
import { installWindowsNode } from "./setup/wine";
import { runScript, ScriptError } from "./shell";

const steps: Record<string, () => void> = {
  system: () => installRequirements(forTests),
  cran: () => installCranLibrary(process.argv[3]),
  editor: installEditorHost,
  wine: installWindowsNode,
  git: installNewGit,
};

runScript(() => {
  const step = steps[process.argv[2] ?? ""];
  if (!step) throw new ScriptError(`Usage: install.ts ${Object.keys(steps).join("|")}`);
  step();
});
