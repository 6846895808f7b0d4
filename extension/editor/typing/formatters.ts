// Both formatters work on copies in a scratch folder, where no project's profile or files are.
import fs from "node:fs";
import path from "node:path";
import { UserError } from "../../../server/base/errors";
import { linesOf, runRScript } from "../../checks/rScript";
import { findR } from "../../kernels/findR";
import { findProgram, runProgram } from "../../kernels/program";
import { createScratchFolder } from "../../system/supervision";
import type { Outcome } from "./formatting";

export interface FormatterOptions {
  choice: "auto" | "air" | "styler";
  /** The setting that selects an R. */
  r?: string;
  /** Where the search for `air.toml` starts. */
  folder?: string;
  signal?: AbortSignal;
}

/** Gives undefined where the formatter is not installed. */
type Run = (
  files: string[],
  directory: string,
  options: FormatterOptions,
) => Promise<Outcome[] | undefined>;

const GET_AIR = "install Air (posit-dev.github.io/air) so that `air` is on the PATH";
const GET_STYLER = 'run install.packages("styler") in this machine\'s R, outside any renv project';
const advice = { auto: `${GET_AIR}, or ${GET_STYLER}`, air: GET_AIR, styler: GET_STYLER };

export async function runFormatter(
  pieces: string[],
  options: FormatterOptions,
): Promise<Outcome[]> {
  const scratch = createScratchFolder();
  try {
    const files = pieces.map((code, index) => {
      const file = path.join(scratch.path, `${index}.R`);
      fs.writeFileSync(file, `${code}\n`);
      return file;
    });
    for (const run of { auto: [air, styler], air: [air], styler: [styler] }[options.choice]) {
      const outcomes = await run(files, scratch.path, options);
      if (outcomes) return outcomes;
    }
    throw new UserError(`No formatter was found. To format R code, ${advice[options.choice]}.`);
  } finally {
    await scratch.remove();
  }
}

const air: Run = async (files, directory, { folder, signal }) => {
  const program = findProgram("air");
  if (!program) return undefined;
  const run = (...args: string[]): Promise<string> =>
    runProgram(program, args, { directory, signal, variables: { NO_COLOR: "1" } });
  // A tool for Go has the same name.
  if (!/^air \d/.test(await run("--version").catch(() => ""))) return undefined;
  const settings = folder && airSettings(folder);
  // Even an empty file keeps Air from looking above the scratch folder.
  fs.writeFileSync(path.join(directory, "air.toml"), settings ? fs.readFileSync(settings) : "");
  const outcomes: Outcome[] = [];
  for (const file of files) {
    signal?.throwIfAborted();
    try {
      await run("format", file);
      outcomes.push({ code: fs.readFileSync(file, "utf8") });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      outcomes.push({ failure: error.message.replaceAll(directory + path.sep, "") });
    }
  }
  return outcomes;
};

function airSettings(folder: string): string | undefined {
  const found = ["air.toml", ".air.toml"]
    .map((name) => path.join(folder, name))
    .find((file) => fs.existsSync(file));
  const parent = path.dirname(folder);
  return found ?? (parent === folder ? undefined : airSettings(parent));
}

const styler: Run = async (files, directory, { r, signal }) => {
  if (!findR(r)) return undefined;
  const siteProfile = path.join(directory, "no-profile");
  fs.writeFileSync(siteProfile, "");
  const printed = await runRScript("style.R", {
    r,
    directory,
    signal,
    skipsProfile: true,
    variables: { R_PROFILE: siteProfile },
  });
  if (linesOf(printed, "missing")[0]) return undefined;
  return files.map((file) =>
    fs.existsSync(`${file}.styled`)
      ? { code: fs.readFileSync(`${file}.styled`, "utf8") }
      : { failure: `styler failed: ${fs.readFileSync(`${file}.failed`, "utf8").trim()}` },
  );
};
