import { isDeepStrictEqual } from "node:util";
import type { CallFrame, CallGap, CallStack } from "../../server/base/errors";
import type { Location } from "../../server/base/location";

/** A line of a `file`, a line of a piece of `code`, or a piece of `inline` code. */
export interface Place {
  file?: string;
  code: string[];
  line?: number | null;
  inline?: string;
}

/** See r/host/call_stack.R. */
export type ReportedCall =
  { call: string; package?: string | null; place?: Place | null } | { skipped: number };

/** Of a run of calls within packages, the innermost tell the most. */
const KEPT_OF_RUN = 2;

/** Empty where the stack would only repeat the line of the error, `origin`. */
export function toCallStack(
  reported: ReportedCall[] | null | undefined,
  origin: Location,
  locate: (place: Place) => Location | undefined,
): CallStack {
  const stack: CallStack = [];
  let run: CallFrame[] = [];
  const endRun = (): void => {
    stack.push(...fold(run));
    run = [];
  };
  for (const entry of reported ?? []) {
    if ("skipped" in entry) {
      endRun();
      stack.push({ count: entry.skipped, packages: [] });
      continue;
    }
    const location = entry.place ? locate(entry.place) : undefined;
    const frame: CallFrame = {
      call: entry.call,
      ...(location && { location }),
      ...(entry.package && { package: entry.package }),
    };
    if (frame.package && !location) run.push(frame);
    else {
      endRun();
      stack.push(frame);
    }
  }
  endRun();
  const [first] = stack;
  const only = stack.length === 1 && first && "call" in first ? first.location : undefined;
  return only?.file === origin.file && only.line === origin.line ? [] : withoutRepeats(stack);
}

function fold(run: CallFrame[]): CallStack {
  const folded = run.slice(KEPT_OF_RUN);
  if (folded.length < 2) return run;
  const packages = [...new Set(folded.flatMap((frame) => frame.package ?? []))];
  const gap: CallGap = { count: folded.length, packages };
  return [...run.slice(0, KEPT_OF_RUN), gap];
}

/** A function that calls itself shows once, and then as a count. */
function withoutRepeats(stack: CallStack): CallStack {
  const kept: CallStack = [];
  let shown: CallFrame | undefined;
  stack.forEach((entry, index) => {
    const last = kept.at(-1);
    const isRepeat = isDeepStrictEqual(entry, shown);
    if (last && "count" in last && last.packages.length === 0 && (isRepeat || "count" in entry)) {
      last.count += "count" in entry ? entry.count : 1;
    } else if (isRepeat && isDeepStrictEqual(entry, stack[index + 1])) {
      kept.push({ count: 1, packages: [] });
    } else {
      kept.push(entry);
      if ("call" in entry) shown = entry;
    }
  });
  return kept;
}
