// What a step depends on of the machine that ran it, so that it can serve colleagues and a login node.
import os from "node:os";
import { digest } from "../system/digest";
import { keyOf, type Key } from "./keys";
import { AMBIENT_VARIABLES } from "./knownFunctions";

/** Code with these can learn how many cores or threads it has. */
const CORE_READERS =
  /^(detectCores|availableCores|multicoreWorkers|get_num_(cores|procs)|\w*get\w*(threads|procs))$/i;

/** The members of `Sys.info()` that differ between people or hosts. */
const PERSONAL_FACTS = ["nodename", "login", "user", "effective_user", "release", "version"];

export function hostKeys(words: ReadonlySet<string>): Key[] {
  const asksName =
    words.has("Sys.info") &&
    (!words.has("sysname") || PERSONAL_FACTS.some((fact) => words.has(fact)));
  return [...(asksName ? [keyOf("machine")] : []), ...(asksCores(words) ? [keyOf("cores")] : [])];
}

export function digestCores(): string {
  return digest(os.cpus().length, os.availableParallelism());
}

/** In a job, a thread count only passes on how many cores were granted, and no step counts cores unasked. */
export function ambientVariables(words: ReadonlySet<string>): string[] {
  const countsThreads = !process.env.SLURM_JOB_ID || asksCores(words);
  return [...AMBIENT_VARIABLES].filter((name) => countsThreads || !name.endsWith("_NUM_THREADS"));
}

function asksCores(words: ReadonlySet<string>): boolean {
  return [...words].some((word) => CORE_READERS.test(word));
}
