// Which lock file a notebook's packages are held to, and what it says.
import os from "node:os";
import path from "node:path";
import { diskFiles } from "../../server/document/files";
import type { Project } from "../../server/document/model";
import { resolvePath } from "../../server/document/paths";
import { startDirectory } from "../kernels/createKernel";
import type { RunReport } from "../provenance/runReport";

export type LockedPackages = Record<string, { Version?: string } | undefined>;

/** The one that renv named in the run. Where renv was not loaded, the one that it would name. */
export function findLockFile(project: Project, report: RunReport | undefined): string {
  // A report's `~` is the user's home folder, which on Windows is not R's.
  if (report?.renv)
    return path.resolve(
      project.root,
      report.renv.lockfile.replace(/^~(?=\/)/, () => os.homedir()),
    );
  const files = [startDirectory(project), project.root].map(lockFileIn);
  return files.find((file) => diskFiles.read(file) !== undefined) ?? lockFileIn(project.root);
}

function lockFileIn(folder: string): string {
  const { RENV_PATHS_LOCKFILE: chosen, RENV_PROFILE: named } = process.env;
  if (chosen) return resolvePath(folder, /[\\/]$/.test(chosen) ? `${chosen}renv.lock` : chosen);
  const profile = named || diskFiles.read(path.join(folder, "renv", "profile"))?.split(/\r?\n/)[0];
  return profile && profile !== "default"
    ? path.join(folder, "renv", "profiles", profile, "renv.lock")
    : path.join(folder, "renv.lock");
}

/** Undefined where it is not JSON. */
export function parseLock(text: string): LockedPackages | undefined {
  try {
    return (JSON.parse(text) as { Packages?: LockedPackages }).Packages ?? {};
  } catch {
    return undefined;
  }
}
