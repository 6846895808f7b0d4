// What Selvage needs of the machine, other than R.
import fs from "node:fs";
import path from "node:path";
import { describeError, UserError } from "../../server/base/errors";
import { gitVersion, whyCannotCommit } from "../git/health";
import { initRepository, Repository } from "../git/repository";
import { findPandocProgram } from "../kernels/findPandoc";
import { findProgram, runProgram } from "../kernels/program";
import type { Advice, Examination, Finding, Visit } from "./examination";

export const temporaryFolder: Examination = {
  id: "temporary-folder",
  title: "Temporary folder",
  group: "Tools",
  advice: {
    text: "Set TMPDIR (on Windows, TEMP) to a folder that you can write, with room in it.",
  },
  async examine(visit) {
    const folder = visit.scratch();
    await fs.promises.writeFile(path.join(folder, "trial"), "trial");
    return { state: "passed", summary: "can be written", path: path.dirname(folder) };
  },
};

async function describeProgram(
  path: string,
  asking: Promise<string | undefined>,
  fix: Advice,
): Promise<Finding> {
  try {
    const version = await asking;
    if (version) return { state: "passed", summary: version, version, path };
    return { state: "failed", summary: "does not give its version", path, fix };
  } catch (error) {
    return {
      state: "failed",
      summary: "does not start",
      path,
      detail: describeError(error, ""),
      fix,
    };
  }
}

export const pandoc: Examination = {
  id: "pandoc",
  title: "pandoc",
  group: "Tools",
  needs: [temporaryFolder],
  advice: { text: "Remove this pandoc, or install it again: https://pandoc.org/installing.html" },
  async examine(visit, signal) {
    const program = findPandocProgram();
    if (!program) {
      const text =
        "Without it, you get Selvage's built-in page, and no Word or PDF file. " +
        "Install it from https://pandoc.org/installing.html";
      return { state: "warning", summary: "not found", fix: { text } };
    }
    const asking = runProgram(program, ["--version"], { directory: visit.scratch(), signal }).then(
      (printed) => /^pandoc\S* (\d\S*)/m.exec(printed)?.[1],
    );
    return describeProgram(program, asking, this.advice);
  },
};

export const git: Examination = {
  id: "git",
  title: "git",
  group: "Tools",
  needs: [temporaryFolder],
  advice: {
    text:
      'Run "git --version" in a terminal, and mend what it complains of. ' +
      "Or install git again from https://git-scm.com",
  },
  async examine(visit, signal) {
    const program = findProgram("git");
    if (program) return describeProgram(program, gitVersion(visit.scratch(), signal), this.advice);
    const text = "Without it, you cannot publish. Install it from https://git-scm.com";
    return { state: "warning", summary: "not found", fix: { text } };
  },
};

/** Asks what a publish first asks, and commits nothing: that would run the user's hooks. */
export const commits: Examination = {
  id: "commits",
  title: "Publishing",
  group: "Tools",
  needs: [git],
  advice: { text: 'Run "git status" in your project, and mend what git complains of.' },
  async examine(visit) {
    // A name and an address may be set for one repository only.
    const own = visit.folder ? await Repository.find(visit.folder) : undefined;
    const text = await whyCannotCommit(own ?? (await startRepository(visit)));
    return text
      ? { state: "warning", summary: "git cannot commit yet", path: own?.root, fix: { text } }
      : { state: "passed", summary: "git is ready to commit", path: own?.root };
  },
};

async function startRepository(visit: Visit): Promise<Repository> {
  const folder = visit.scratch();
  await initRepository(folder);
  const repository = await Repository.find(folder);
  if (!repository) throw new UserError('"git init" made no repository.');
  return repository;
}
