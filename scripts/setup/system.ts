import path from "node:path";
import { announce, findProgram, run, ScriptError } from "../shell";
import type { Requirement } from "./requirements";

/** Installs what is missing through apt, or fails with the command for someone who may. */
export function installRequirements(requirements: Requirement[]): void {
  const missing = requirements.filter((requirement) => !requirement.isPresent());
  if (missing.length === 0) return;
  const packages = [...new Set(missing.flatMap((requirement) => requirement.packages))];
  const install = ["install", "--yes", "--no-install-recommends", ...packages];

  const hasApt = findProgram("apt-get") !== undefined;
  if (!hasApt || process.getuid?.() !== 0) {
    const advice = hasApt
      ? "Installing needs root. Run this, then try again:"
      : "Install them with your package manager, then try again. On Debian or Ubuntu that is:";
    const command = `sudo apt-get update && sudo apt-get ${install.join(" ")}`;
    throw new ScriptError(`Missing: ${listNames(missing)}.\n${advice}\n\n  ${command}\n`);
  }

  announce(`Installing ${listNames(missing)}`);
  // TeX reads this list of folders, which must end in a comma.
  const TEXMFAUXTREES = `${path.join(__dirname, "texmf")},`;
  const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive", TEXMFAUXTREES };
  run("apt-get", ["update", "--quiet"], { env });
  run("apt-get", ["--quiet", ...install], { env });

  const stillMissing = missing.filter((requirement) => !requirement.isPresent());
  if (stillMissing.length > 0) {
    throw new ScriptError(
      `Still missing after apt-get: ${listNames(stillMissing)}. ` +
        "Check that PATH leads to the system's programs, and to its R first.",
    );
  }
}

function listNames(requirements: Requirement[]): string {
  return requirements.map((requirement) => requirement.name).join(", ");
}
