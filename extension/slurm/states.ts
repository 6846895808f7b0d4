// A job's states, and how to tell what stopped one.

/** What can end a job before its notebook has. `lost`: Slurm no longer knows. */
export type Stop =
  "timeout" | "out-of-memory" | "node-failure" | "preempted" | "cancelled" | "lost";

export type JobState = "queued" | "running" | "completed" | "failed" | Stop;

/** Each completes "Job 12 ...". */
export const STATE_WORDS: Record<JobState, string> = {
  queued: "is queued",
  running: "is running",
  completed: "has finished",
  failed: "failed",
  timeout: "ran out of time (TIMEOUT)",
  "out-of-memory": "ran out of memory (OUT_OF_MEMORY)",
  "node-failure": "lost its node (NODE_FAIL)",
  preempted: "was preempted (PREEMPTED)",
  cancelled: "was cancelled (CANCELLED)",
  lost: "is gone, and Slurm no longer knows why",
};

/** In every other state of Slurm's, a job may yet run. */
const ENDINGS = new Map<string, JobState>([
  ["COMPLETED", "completed"],
  ["FAILED", "failed"],
  ["TIMEOUT", "timeout"],
  ["DEADLINE", "timeout"],
  ["OUT_OF_MEMORY", "out-of-memory"],
  ["NODE_FAIL", "node-failure"],
  ["BOOT_FAIL", "node-failure"],
  ["PREEMPTED", "preempted"],
  ["CANCELLED", "cancelled"],
]);

/** Slurm's last words in a job's log, which outlast its memory of the job. The first to match counts. */
const LAST_WORDS: [RegExp, Stop][] = [
  [
    /error: (Detected \d+ oom.kill|Exceeded job memory limit|\S+ ?\S* exceeded (virtual )?memory limit)/,
    "out-of-memory",
  ],
  [/error: \*\*\* JOB \d+ .* DUE TO TIME LIMIT/, "timeout"],
  [/error: \*\*\* JOB \d+ .* DUE TO PREEMPTION/, "preempted"],
  [/error: \*\*\* JOB \d+ .* DUE TO NODE FAILURE/, "node-failure"],
  [/error: \*\*\* JOB \d+ .*CANCELLED AT/, "cancelled"],
];

export function endingOf(slurmState: string | undefined): JobState | undefined {
  return ENDINGS.get(slurmState ?? "");
}

export function isActive(state: JobState): boolean {
  return state === "queued" || state === "running";
}

/** Where Slurm samples memory and has no control groups, it lists such a job as merely failed. */
export function findStop(slurmState: string | undefined, log: string): Stop | undefined {
  const logged = LAST_WORDS.find(([pattern]) => pattern.test(log))?.[1];
  const ending = endingOf(slurmState);
  const isStop = ending && ending !== "completed" && ending !== "failed";
  return isStop && logged !== "out-of-memory" ? (ending as Stop) : logged;
}
