// What a run is asked to do, and what it reports.
import type { UserError } from "../../server/document/errors";
import type { Block } from "../../server/document/model";
import type { StepRecord } from "../cache/record";
import type { Step, Surroundings } from "../cache/step";
import type { BlockOutput, Runtime } from "../kernels/kernel";
import type { Evidence } from "./evidence";
import type { History } from "./history";
import type { Mode } from "./mode";
import type { Need, ProcessKeeper } from "./processKeeper";
import type { RequiredSteps } from "./requiredSteps";

export interface Outcome {
  output: BlockOutput;
  status: "ran" | "cached";
  reason: string;
  record?: StepRecord;
  /** It rests on a step that cannot be checked, and that this request did not run. */
  isInDoubt?: boolean;
  /** It was forced to run, and gave something other than the cache would have served. */
  isSurprise?: boolean;
}

/** The outcome of a step that was tracked. */
export type Recorded = Outcome & { record: StepRecord };

export interface RunRequest extends Watchers {
  mode: Mode;
  /** The run ends with this block. */
  last?: Block;
}

export interface Watchers {
  signal?: AbortSignal;
  onProcess?(runtime: Runtime): void;
  onRun?(block: Block, reason: string): void;
  onText?(block: Block, text: string): void;
  onDone?(block: Block, outcome: Outcome): void;
  onFail?(block: Block, error: UserError): void;
}

export interface RunResult {
  runtime: Runtime;
  markdown: string;
  sessionInfo: string;
  /** For a tracked build. */
  evidence?: Evidence;
}

/** What the attempts at one request share. */
export interface Run {
  id: string;
  request: RunRequest;
  surroundings: Surroundings;
  steps: Step[];
  keeper: ProcessKeeper;
  need: Need;
  history: History;
  required: RequiredSteps;
  /** What it has run, which need not run again on starting over. */
  done: Map<Step, Recorded>;
}
