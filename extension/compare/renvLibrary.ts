// Git holds no library, and renv would start to download one. So a clone borrows the working copy's.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../server/base/errors";
import { entryAt, isFile, isInside, realPath } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Project } from "../../server/document/model";
import { linesOf, runRScript, type ScriptOptions } from "../checks/rScript";
import { startDirectory } from "../kernels/createKernel";
import { Interrupted } from "../kernels/kernel";
import type { RunReport } from "../provenance/runReport";

export interface RenvLibrary {
  folder: string;
  /** What renv adds to RENV_PATHS_LIBRARY: the profile, R's version and the platform. */
  below: string;
  /** Without renv itself in it, R would fetch renv as it starts. */
  isRestored: boolean;
  /** They choose the profile that the library belongs to. */
  variables: Record<string, string>;
}

/** The working copy's library, for the profile of the run that `known` reports. */
export async function findRenvLibrary(
  project: Project,
  known: RunReport | undefined,
  { r, signal }: Pick<ScriptOptions, "r" | "signal">,
): Promise<RenvLibrary | undefined> {
  const directory = realPath(startDirectory(project));
  const profile = diskFiles.read(path.join(directory, ".Rprofile"));
  if (!profile || !(known?.renv || /^[^#\n]*activate\.R/m.test(profile))) return undefined;
  const variables: Record<string, string> = known?.renv
    ? { RENV_PROFILE: known.renv.profile ?? "default" }
    : {};
  const options = { r, signal, directory, variables, skipsProfile: true };
  const printed = await runRScript("renv_library.R", options).catch((error: unknown) => {
    // A half-typed profile in the working copy must not stop a commit from running.
    if (error instanceof UserError && !(error instanceof Interrupted)) return "";
    throw error;
  });
  const [[library], [below]] = [linesOf(printed, "library"), linesOf(printed, "below")];
  if (!library || !below) return undefined;
  const folder = path.resolve(directory, library);
  return { folder, below, variables, isRestored: isFile(path.join(folder, "renv", "DESCRIPTION")) };
}

/** Gives the variables that lead renv to the library, by way of a link in the folder `spare`. */
export function lendLibrary(
  { folder, below, variables }: RenvLibrary,
  spare: string,
): Record<string, string> {
  linkFolder(folder, path.join(spare, below), spare);
  return { ...variables, RENV_PATHS_LIBRARY: spare };
}

/** Leaves alone what is there, and never writes outside `boundary`. */
export function linkFolder(target: string, link: string, boundary: string): void {
  if (!entryAt(target) || entryAt(link) || !isInside(boundary, realPath(link))) return;
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.symlinkSync(target, link, "junction");
}
