// What a run has learned about the steps that must run. It outlasts starting over.
import type { Block } from "../../server/document/model";
import type { Step } from "../cache";

/** The run has learned something that bears on steps that it has passed. */
export class StartOver extends Error {}

export type Lesson =
  /** It was deferred, and a step below needs its result. */
  | "awaited"
  /** It must run although it has a record. */
  | "needed"
  /** It calls compiled code that keeps state. */
  | "compiled"
  /** It needs the packages above, though its code does not show that. */
  | "packages"
  /** It needs a new process, in which all above it has really run. */
  | "afresh"
  /** When it came to run, R started otherwise than the stored start said. */
  | "new-start";

/**
 * Why a run ends: only this class starts it over, and only for a lesson that is new. There are six
 * lessons for each step, and none is forgotten.
 */
export class RequiredSteps {
  /** Steps that follow the last block are made anew in each attempt, and go by their labels. */
  private readonly lessons = new Map<Block | string, Set<Lesson>>();
  /** Every step up to this line runs, in a new process, for this reason. */
  private afresh?: { line: number; reason: string };

  knows({ block, label }: Step, lesson: Lesson): boolean {
    return this.lessons.get(block ?? label)?.has(lesson) ?? false;
  }

  /** Starts over if the lesson is new. */
  learn(step: Step, lesson: Lesson): void {
    if (this.note(step, lesson)) throw new StartOver();
  }

  /** Starts over if any of these steps was left out, or taken from the cache. */
  require(steps: Iterable<Step>, deferred: ReadonlySet<Step>): void {
    const isNew = [...steps].map((step) =>
      this.note(step, deferred.has(step) ? "awaited" : "needed"),
    );
    if (isNew.includes(true)) throw new StartOver();
  }

  mayDefer(step: Step): boolean {
    return !this.afresh && !this.knows(step, "needed") && !this.knows(step, "awaited");
  }

  /** With no step, it holds for all. */
  runAfresh(upTo: Step | undefined, reason: string): void {
    const line = upTo ? lineOf(upTo) : Infinity;
    if (!this.afresh || line > this.afresh.line) this.afresh = { line, reason };
  }

  /** Why the step must run in a new process, if it must. */
  whyAfresh(step: Step): string | undefined {
    const { afresh } = this;
    const isCovered = step.kind === "startup" || lineOf(step) <= (afresh?.line ?? 0);
    return isCovered ? afresh?.reason : undefined;
  }

  private note(step: Step, lesson: Lesson): boolean {
    if (this.knows(step, lesson)) return false;
    const name = step.block ?? step.label;
    this.lessons.set(name, new Set(this.lessons.get(name)).add(lesson));
    return true;
  }
}

function lineOf({ block }: Step): number {
  return block?.startLine ?? Infinity;
}
