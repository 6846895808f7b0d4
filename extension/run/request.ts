// What a run is asked to do, and what it reports.
import type { UserError } from "../../server/base/errors";
import type { Block } from "../../server/document/model";
import type { NotebookCache, ProcessKeeper, StartRequest, Step } from "../cache";
import type { StepRecord } from "../cache/record";
import type { BlockOutput, Runtime } from "../kernels/kernel";
import type { LastRecords } from "./lastRecords";
import type { Mode } from "./mode";
import type { RequiredSteps } from "./requiredSteps";
import type { RunRecords } from "./runRecords";

export interface Outcome {
  output: BlockOutput;
  status: "ran" | "cached";
  reason: string;
  record?: StepRecord;
  /** It rests on a step that cannot be checked, and that this request did not run. */
  isInDoubt?: boolean;
  /** What `cache=TRUE` has set aside, in it or in a step on which it rests. */
  whyKept?: string;
  /** It was forced to run, and gave something other than the cache would have served. */
  isSurprise?: boolean;
}

/** The outcome of a step that was tracked. */
export type Recorded = Outcome & { record: StepRecord };

export interface RunRequest extends Watchers {
  mode: Mode;
  /** The run ends with this block. */
  last?: Block;
  /** `last` is a selection, and the block before it may hold the statements above that. */
  selection?: { above?: Block };
  /** Shared by requests that serve one command, so that what cannot be cached runs only once. */
  done?: Run["done"];
}

export interface Watchers {
  signal?: AbortSignal;
  onProcess?(runtime: Runtime): void;
  /** `savedMs` is what the statements that it leaves out once took. */
  onRun?(block: Block, reason: string, savedMs?: number): void;
  onText?(block: Block, text: string): void;
  onDone?(block: Block, outcome: Outcome): void;
  onFail?(block: Block, error: UserError): void;
}

export interface RunResult {
  runtime: Runtime;
  markdown: string;
  sessionInfo: string;
  /** For a tracked build. */
  runRecords?: RunRecords;
}

/** What the attempts at one request share. */
export interface Run {
  id: string;
  request: RunRequest;
  cache: NotebookCache;
  steps: Step[];
  keeper: ProcessKeeper;
  start: StartRequest;
  lastRecords: LastRecords;
  required: RequiredSteps;
  /** The steps that it has taken, which stand when it starts over. */
  done: Map<Block | Step, Recorded>;
}
