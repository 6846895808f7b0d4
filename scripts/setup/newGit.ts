// Reftable repositories need git 2.45, which is newer than that of Debian 12.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { announce, findProgram, run, ScriptError, toolsFolder } from "../shell";

const prefix = path.join(toolsFolder, "git");

/** The system's git if that is new enough, else the one in .tools. */
export function findNewGit(): string | undefined {
  return [findProgram("git"), path.join(prefix, "bin", "git")].find((program) => {
    const printed = program && spawnSync(program, ["--version"], { encoding: "utf8" }).stdout;
    const [, major, minor] = /(\d+)\.(\d+)/.exec(printed || "") ?? [];
    return Number(major) > 2 || Number(minor) >= 45;
  });
}

export function installNewGit(): void {
  if (findNewGit()) return;
  if (!findProgram("micromamba")) {
    throw new ScriptError(
      "The tests need git 2.45 or later. Install one, or put micromamba on the PATH, which then " +
        "fetches conda-forge's into .tools/git.",
    );
  }
  announce("Installing a newer git from conda-forge");
  const channel = ["--override-channels", "--channel", "conda-forge"];
  run("micromamba", ["create", "--yes", "--quiet", "--prefix", prefix, ...channel, "git>=2.45"]);
}
