import fs from "node:fs";
import path from "node:path";
import { assetPath } from "../../server/base/assets";
import { nodeOptionsForLimit } from "../../server/base/addressSpace";
import { runProgram } from "../kernels/program";
import { createScratchFolder } from "../system/supervision";

const PATIENCE_MS = 180_000;

/** See r/main.R. Without a `folder`, `package` names some of R's own, with spaces between. */
export interface Question {
  job: "libraries" | "index" | "shipped" | "help" | "source";
  folder?: string;
  package?: string;
  name?: string;
}

/** Asks a fresh R, or the embedded one. It starts in an empty folder, and runs no profile. */
export async function askR<Answer>(r: string | undefined, question: Question): Promise<Answer> {
  const scratch = createScratchFolder();
  const answer = path.join(scratch.path, "answer.json");
  const start = assetPath("packages", "r", "start.R");
  const variables = {
    SELVAGE_SCRIPTS: path.dirname(start),
    SELVAGE_ANSWER: answer,
    SELVAGE_JOB: question.job,
    SELVAGE_FOLDER: question.folder ?? "",
    SELVAGE_PACKAGE: question.package ?? "",
    SELVAGE_NAME: question.name ?? "",
    R_DEFAULT_PACKAGES: "NULL",
    ELECTRON_RUN_AS_NODE: "1",
  };
  const options = { directory: scratch.path, variables, signal: AbortSignal.timeout(PATIENCE_MS) };
  const flags = ["--no-save", "--no-restore", "--no-init-file", "--no-site-file"];
  try {
    if (!r) {
      const program = [...nodeOptionsForLimit(), assetPath("packageReader.js")];
      await runProgram(process.execPath, program, options);
    } else if (isRscript(r)) await runProgram(r, [...flags, start], options);
    else await runProgram(r, [...flags, "--slave"], { ...options, inputFile: start });
    return JSON.parse(fs.readFileSync(answer, "utf8")) as Answer;
  } finally {
    await scratch.remove();
  }
}

export function isRscript(executable: string): boolean {
  return /^rscript/i.test(path.basename(executable));
}
