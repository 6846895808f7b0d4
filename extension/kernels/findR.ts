import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import which from "which";
import { UserError } from "../../server/base/errors";

let registered: string[] | undefined;

/** The R that a setting selects, or undefined for the embedded one. Starts no R. */
export function findR(setting?: string): string | undefined {
  const choice = setting || process.env.SELVAGE_R;
  if (choice === "embedded") return undefined;
  if (!choice) {
    const usual = firstExecutable([...searchPath(), ...usualFolders()].flatMap(candidatesIn));
    return usual ?? firstExecutable((registered ??= registeredFolders()).flatMap(candidatesIn));
  }
  const found = firstExecutable([
    choice,
    ...[choice, path.join(choice, "bin")].flatMap(candidatesIn),
  ]);
  if (found) return found;
  throw new UserError(
    `There is no R at "${choice}". Set selvage.r (or SELVAGE_R) to the path of R, or to "embedded".`,
  );
}

/** The program and arguments that give a prompt, for the R that `findR` found. */
export function interactiveCommand(executable: string, isPiped: boolean): [string, string[]] {
  const options = ["--quiet", "--no-save", "--no-restore"];
  const beside = (...names: string[]): string =>
    firstExecutable(names.map((name) => path.join(path.dirname(executable), name))) ?? executable;
  if (process.platform === "win32")
    return [
      beside("Rterm.exe", "x64/Rterm.exe", "R.exe"),
      [...options, ...(isPiped ? ["--ess"] : [])],
    ];
  const program = /^rscript/i.test(path.basename(executable)) ? beside("R") : executable;
  return [program, [...options, ...(isPiped ? ["--interactive", "--no-readline"] : [])]];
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

/** The Windows installer notes here where it put R, which may be on another drive. */
function registeredFolders(): string[] {
  if (process.platform !== "win32") return [];
  const reg = path.join(process.env.SystemRoot ?? "C:\\Windows", "System32", "reg.exe");
  return ["HKCU", "HKLM"].flatMap((hive) => {
    const query = ["query", `${hive}\\Software\\R-core\\R`, "/s", "/v", "InstallPath"];
    const { stdout } = spawnSync(reg, query, { encoding: "utf8", windowsHide: true });
    return [...(stdout ?? "").matchAll(/REG_SZ\s+(.*\S)/g)].map(([, home = ""]) =>
      path.join(home, "bin"),
    );
  });
}
