import { spawnSync } from "node:child_process";
import path from "node:path";
import which from "which";
import { UserError } from "../../server/base/errors";
import { namesIn } from "../../server/base/paths";
import { windowsProgram } from "../system/windowsFolders";

let registered: string[] | undefined;

/** The R that a setting selects, or undefined for the embedded one. Starts no R. */
export function findR(setting?: string): string | undefined {
  const choice = setting || process.env.SELVAGE_R;
  if (choice === "embedded") return undefined;
  if (!choice) {
    const usual = firstExecutable([...searchPath(), ...usualFolders()].flatMap(candidatesIn));
    return usual ?? firstExecutable((registered ??= registeredFolders()).flatMap(candidatesIn));
  }
  const found = findChosen(choice);
  if (found) return found;
  throw new UserError(
    `There is no R at "${choice}". Set selvage.r (or SELVAGE_R) to the path of R, or to "embedded".`,
  );
}

/** `choice` is R's program, by its path or its name on the PATH, or a folder of R's. */
function findChosen(choice: string): string | undefined {
  const isName = path.basename(choice) === choice;
  const program = firstExecutable(
    isName ? searchPath().map((folder) => path.join(folder, choice)) : [choice],
  );
  if (!program) return firstExecutable([choice, path.join(choice, "bin")].flatMap(candidatesIn));
  const isFrontEnd = /^R(script|term|gui)?\.exe$/i.test(path.basename(program));
  if (process.platform !== "win32" || !isFrontEnd) return program;
  return firstExecutable(candidatesIn(path.dirname(program))) ?? program;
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

/**
 * On Windows, R.exe and the Rscript.exe in `bin` only start R through `cmd`, which mangles arguments
 * and cannot work in a network share. The one in `bin\x64` is R itself. An R for Arm has only `bin`.
 */
function candidatesIn(folder: string): string[] {
  const names = process.platform === "win32" ? ["x64/Rscript.exe", "Rscript.exe"] : ["R"];
  return names.map((name) => path.join(folder, name));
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
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .map((folder) => (process.platform === "win32" ? folder.replaceAll('"', "") : folder))
    .filter((folder) => path.isAbsolute(folder));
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
    .flatMap((folder) => namesIn(folder).map((name) => path.join(folder, name, "bin")))
    .sort((left, right) => right.localeCompare(left, "en", { numeric: true }));
}

/** The Windows installer notes here where it put R, which may be on another drive. */
function registeredFolders(): string[] {
  if (process.platform !== "win32") return [];
  const reg = windowsProgram("reg");
  return ["HKCU", "HKLM"].flatMap((hive) => {
    const query = ["query", `${hive}\\Software\\R-core\\R`, "/s", "/v", "InstallPath"];
    const { stdout } = spawnSync(reg, query, { encoding: "utf8", windowsHide: true });
    return [...(stdout ?? "").matchAll(/REG_SZ\s+(.*\S)/g)].map(([, home = ""]) =>
      path.join(home, "bin"),
    );
  });
}
