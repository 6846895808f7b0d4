import path from "node:path";
import { assetPath } from "../../server/base/assets";
import { UserError } from "../../server/base/errors";
import { findR } from "../kernels/findR";
import { runProgram } from "../kernels/program";

export interface ScriptOptions {
  r?: string;
  directory: string;
  /** The script's input, as environment variables: R's front end would mangle arguments. */
  variables?: Record<string, string>;
  /** Keeps .Rprofile, which is the user's code, from running. */
  skipsProfile?: boolean;
  signal?: AbortSignal;
}

/** Runs a script of r/ in the machine's R, and gives what it printed. */
export async function runRScript(
  name: string,
  { r, directory, variables, skipsProfile, signal }: ScriptOptions,
): Promise<string> {
  const executable = findR(r);
  if (!executable)
    throw new UserError("This needs R on the machine; the embedded R has no packages.");
  const flags = ["--no-save", "--no-restore", ...(skipsProfile ? ["--no-init-file"] : [])];
  const start = assetPath("checks", "start.R");
  const isRscript = /^rscript/i.test(path.basename(executable));
  return runProgram(executable, isRscript ? [...flags, start] : [...flags, "--slave"], {
    directory,
    variables: { ...variables, SELVAGE_SCRIPT: assetPath("checks", name) },
    inputFile: start,
    signal,
  });
}

/** What a script printed after `label` and a tab. */
export function linesOf(printed: string, label: string): string[] {
  return printed
    .split(/\r?\n/)
    .flatMap((line) => (line.startsWith(`${label}\t`) ? line.slice(label.length + 1) : []));
}
