// What a command and its job tell each other, through files. A change here needs a new JOBS_FORMAT.
import type { CallStack } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import type { Variant } from "../../server/document/model";
import type { Executed, Task } from "../build/executor";
import type { Warning } from "../run/progress";
import type { Stamps } from "./sharedDisk";

export const JOBS_FORMAT = "v1";

/** Path -> the hash of its content. */
export type SourceHashes = Record<string, string>;

export interface Order {
  /** Slurm's name for the job. No other has it. */
  name: string;
  /** Selvage's. */
  version: string;
  file: string;
  variant?: Variant;
  task: Task;
  sources: SourceHashes;
  /** Equal for orders that give the same result: names the above, and the set-up lines. */
  purpose: string;
  /** The arguments of sbatch. */
  resources: string[];
  /** The files that the node must see as the command did. */
  stamps: Stamps;
  /** Name -> hash, for the command's environment. */
  variables: Record<string, string>;
  /** The command has an R, so the bundled one must not stand in. */
  hasR: boolean;
  submitter: { host: string; pid: number; at: number };
}

export type JobEvent =
  | { kind: "started"; node: string }
  | { kind: "progress"; message: string; isWarning: boolean; located?: Warning }
  | { kind: "block"; subject: string; line: number }
  | { kind: "shared"; files: string[] }
  | { kind: "ended" }
  /** Slurm has told it to end. */
  | { kind: "stopping" };

/** An error, in a form that can be stored. */
export interface Failure {
  kind: "notebook" | "unknown-parameter";
  message: string;
  location?: Location;
  calls: CallStack;
}

export interface JobResult {
  /** Absent where it failed before the run. */
  knitted?: Omit<Executed, "error">;
  failure?: Failure;
  /** As the job found them. */
  sources: SourceHashes;
  /** The files that the run wrote in the project. */
  stamps: Stamps;
  /** All of them, since their own file may be seen later than this one. */
  events: JobEvent[];
}
