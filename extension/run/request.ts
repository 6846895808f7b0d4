// What a walk is asked to do, and what it reports.
import type { UserError } from "../../server/document/errors";
import type { Block } from "../../server/document/model";
import type { StepRecord } from "../cache/record";
import type { BlockOutput, Runtime } from "../kernels/kernel";
import type { Evidence } from "./evidence";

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

export interface WalkRequest {
  /** The walk ends with this block. */
  last?: Block;
  /** A step above `last` that is stale or cannot be cached is run only if `last` needs it. */
  isLazy?: boolean;
  /** Runs `last` even if it is cached. */
  isForced?: boolean;
  /** Runs every step, in a new process, and records it. */
  isAfresh?: boolean;
  /** Also joins the document, and describes the session for a page. */
  isBuild?: boolean;
  signal?: AbortSignal;
  onProcess?(runtime: Runtime): void;
  onRun?(block: Block, reason: string): void;
  onText?(block: Block, text: string): void;
  onDone?(block: Block, outcome: Outcome): void;
  onFail?(block: Block, error: UserError): void;
}

export interface WalkResult {
  runtime: Runtime;
  markdown: string;
  sessionInfo: string;
  /** For a tracked build. */
  evidence?: Evidence;
}

/** As in knitr, the block after `knit_exit` gives way to its text, and the rest are empty. */
export function piecesOf(count: number, outputs: BlockOutput[]): string[] {
  return Array.from(
    { length: count },
    (_, index) => outputs[index]?.markdown ?? outputs[index - 1]?.exit ?? "",
  );
}
