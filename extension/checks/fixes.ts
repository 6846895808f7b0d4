// The fixes that need R, for the panel's buttons and `selvage check --fix`.
import path from "node:path";
import { forgetAnswers, type CheckFacts } from "./checkFacts";
import { runRScript, type ScriptOptions } from "./rScript";

type Options = Pick<ScriptOptions, "r" | "signal">;

/** `tar_make()` for the outdated targets that the notebook reads. */
export async function makeTargets({ pipeline }: CheckFacts, options: Options): Promise<void> {
  if (!pipeline?.outdated || !("names" in pipeline.outdated)) return;
  const variables = { SELVAGE_TARGETS: pipeline.outdated.names.join("\n"), SELVAGE_MAKE: "yes" };
  const directory = path.dirname(pipeline.file);
  await runRScript("targets.R", { ...options, directory, variables }).finally(forgetAnswers);
}

export async function installPackage({ ownPackage }: CheckFacts, options: Options): Promise<void> {
  if (!ownPackage) return;
  await runRScript("install_package.R", { ...options, directory: ownPackage.folder }).finally(
    forgetAnswers,
  );
}
