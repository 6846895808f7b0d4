// The program of a Slurm job: `slurmJob.js FOLDER`. It ships with the editor's extension too.
import { nodeOptionsForLimit } from "../../server/base/addressSpace";
import { UserError } from "../../server/base/errors";
import { JobFolder } from "../slurm/jobFolder";
import { runJob } from "../slurm/runJob";
import { endWithLauncher, relaunch } from "./relaunch";
import { cancellation, EXIT_FAILURE } from "./terminal";

async function main(): Promise<void> {
  // The batch script sets it for any executable, and the notebook is not to see it needlessly.
  if (!process.versions.electron) delete process.env.ELECTRON_RUN_AS_NODE;
  try {
    if (await runJob(new JobFolder(process.argv[2] ?? ""), cancellation())) return;
  } catch (error) {
    console.error(error instanceof UserError ? error.message : error);
  }
  process.exitCode = EXIT_FAILURE;
}

// Slurm hands the login node's limit on address space on to the job.
const nodeOptions = nodeOptionsForLimit();
if (nodeOptions.every((option) => process.execArgv.includes(option))) {
  if (nodeOptions.length > 0) endWithLauncher();
  void main();
} else relaunch(nodeOptions);
