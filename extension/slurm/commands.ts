// Slurm's own programs. Every argument reaches them as it is, with no shell between.
import { spawn } from "node:child_process";
import os from "node:os";
import { UserError } from "../../server/base/errors";
import { findProgram } from "../kernels/program";
import { preferenceVariables } from "../system/preferences";

const TIME_LIMIT_MS = 120_000;

/** These would hide jobs from a listing, or make one job something else. */
const STEERING_VARIABLE = /^(SQUEUE_|SCANCEL_|SACCT_|SBATCH_(ARRAY_INX|WAIT|REQUEUE)$)/;

/** What a job, such as the one that the editor runs in, was told of its own resources. */
const OUTER_JOB_VARIABLE = /^SLURM_(?!(CONF|CONF_SERVER|CLUSTERS|JWT)$)/;

export class SlurmFailed extends Error {}

/** A job as squeue lists it. */
export interface Listed {
  id: string;
  /** Slurm's word, such as `PENDING`. */
  state: string;
  /** Why it waits. */
  reason: string;
  node: string;
}

export function checkForSlurm(): void {
  const missing = ["sbatch", "squeue", "scancel"].find((name) => !findProgram(name));
  if (missing)
    throw new UserError(
      `Slurm's ${missing} is not on the PATH. Work on the cluster's login node, or build on this machine.`,
    );
}

/** Gives the job's id. */
export async function submitJob(options: string[], script: string): Promise<string> {
  const printed = await run("sbatch", ["--parsable", ...options], script);
  // A site's wrapper may print more.
  const id = /^(\d+)(;.*)?$/m.exec(printed)?.[1];
  if (!id) throw new SlurmFailed(`sbatch gave no job id: ${printed.trim()}`);
  return id;
}

/** The user's jobs by name, with those that ended in the last minutes. */
export async function listJobs(): Promise<Map<string, Listed>> {
  const options = ["--noheader", "--all", "--states=all", ownJobs(), "--format=%j|%i|%T|%N|%r"];
  const rows = (await run("squeue", options)).split("\n").map((line) => line.split("|"));
  return new Map(
    rows.map(([name = "", id = "", state = "", node = "", reason = ""]) => [
      name,
      { id, state, node, reason },
    ]),
  );
}

/** By its name, since the id may not be known yet, or may since have gone to another job. */
export async function cancelJob(name: string): Promise<void> {
  await run("scancel", [ownJobs(), `--name=${name}`]);
}

/** The state of a job that squeue has forgotten, where the cluster keeps accounts. */
export async function recallState(id: string, name: string): Promise<string | undefined> {
  const options = ["--noheader", "--parsable2", "--allocations", "--format=JobName,State"];
  const printed = await run("sacct", [...options, `--jobs=${id}`]).catch(() => "");
  const row = printed.split("\n").find((line) => line.startsWith(`${name}|`));
  // A state may go on, as in "CANCELLED by 1000".
  return row && /\|([A-Z_]+)/.exec(row)?.[1];
}

/** The form in which sbatch's `--output` takes a path as it is. */
export function asFilePattern(file: string): string {
  return file.includes("\\") ? file.replaceAll("\\", "\\\\") : file.replaceAll("%", "%%");
}

function ownJobs(): string {
  return `--user=${process.getuid?.() ?? os.userInfo().username}`;
}

function environment(): NodeJS.ProcessEnv {
  const { SLURM_JOB_ID, SBATCH_CLUSTERS } = process.env;
  const kept = Object.entries(process.env).filter(
    ([name]) => !STEERING_VARIABLE.test(name) && !(SLURM_JOB_ID && OUTER_JOB_VARIABLE.test(name)),
  );
  return {
    ...Object.fromEntries(kept),
    ...preferenceVariables(),
    // The other programs must look where sbatch puts the job.
    ...(SBATCH_CLUSTERS && { SLURM_CLUSTERS: SBATCH_CLUSTERS }),
  };
}

function run(name: string, options: string[], input = ""): Promise<string> {
  const program = findProgram(name);
  if (!program) return Promise.reject(new SlurmFailed(`${name} is not on the PATH`));
  // In a group of its own, Ctrl+C cannot cut it off with a job half submitted.
  const child = spawn(program, options, {
    env: environment(),
    detached: true,
    timeout: TIME_LIMIT_MS,
  });
  let [output, messages] = ["", ""];
  child.stdout.setEncoding("utf8").on("data", (text: string) => (output += text));
  child.stderr.setEncoding("utf8").on("data", (text: string) => (messages += text));
  child.stdin.on("error", () => undefined).end(input);
  return new Promise((resolve, reject) => {
    child.on("error", ({ message }) => reject(new SlurmFailed(`${name}: ${message}`)));
    child.on("close", (status) =>
      status === 0 ? resolve(output) : reject(new SlurmFailed(messages.trim() || `${name} failed`)),
    );
  });
}
