import fs from "node:fs";
import path from "node:path";
import which from "which";
import { UserError } from "../../server/document/errors";

/** The R that a setting selects, or undefined for the embedded one. Starts nothing. */
export function findR(setting?: string): string | undefined {
  const choice = setting || process.env.SELVAGE_R;
  if (choice === "embedded") return undefined;
  if (!choice) return firstExecutable([...searchPath(), ...usualFolders()].flatMap(candidatesIn));
  const found = firstExecutable([
    choice,
    ...[choice, path.join(choice, "bin")].flatMap(candidatesIn),
  ]);
  if (found) return found;
  throw new UserError(
    `There is no R at "${choice}". Set selvage.r (or SELVAGE_R) to the path of R, or to "embedded".`,
  );
}

/** On Windows, R.exe passes its arguments through a shell, and Rscript.exe does not. */
function candidatesIn(folder: string): string[] {
  return [path.join(folder, process.platform === "win32" ? "Rscript.exe" : "R")];
}

export function firstExecutable(candidates: string[]): string | undefined {
  for (const candidate of candidates) {
    const found = which.sync(candidate, { nothrow: true });
    if (found) return path.resolve(found);
  }
  return undefined;
}

/** Relative entries are left out: they would let a cloned folder supply the executable. */
export function searchPath(): string[] {
  return (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
}

/** The installers for Windows and macOS do not put R on the PATH of a desktop program. */
function usualFolders(): string[] {
  if (process.platform === "darwin") {
    return ["/Library/Frameworks/R.framework/Resources/bin", "/opt/homebrew/bin", "/usr/local/bin"];
  }
  if (process.platform !== "win32") return [];
  const { ProgramFiles, LOCALAPPDATA } = process.env;
  return [ProgramFiles, LOCALAPPDATA && path.join(LOCALAPPDATA, "Programs")]
    .flatMap((folder) => (folder ? [path.join(folder, "R")] : []))
    .filter((folder) => fs.existsSync(folder))
    .flatMap((folder) => fs.readdirSync(folder).map((name) => path.join(folder, name, "bin")))
    .sort((left, right) => right.localeCompare(left, "en", { numeric: true }));
}
