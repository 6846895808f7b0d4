// What a walk has learned about the steps that must run. It outlasts starting over.
import type { Step } from "../cache/step";

/** The walk has learned something that bears on steps that it has passed. */
export class StartOver extends Error {}

export class Agenda {
  /** Steps that must run although they have a record. */
  readonly needed = new Set<Step>();
  /** Stale steps that have been passed over, because nothing seemed to need them. */
  readonly deferred = new Set<Step>();
  /** Steps that turned out to call compiled code which keeps state. */
  readonly needCompiledState = new Set<Step>();
  /** Every step up to this one runs, in a new process, for this reason. */
  afresh?: { upTo: Step; reason: string };
  private readonly awaited = new Set<Step>();

  mayDefer(step: Step): boolean {
    return !this.afresh && !this.needed.has(step) && !this.awaited.has(step);
  }

  /** Starts over if any of these steps was left out. */
  require(steps: Iterable<Step>): void {
    const added = [...steps].filter((step) => !this.needed.has(step));
    for (const step of added) (this.deferred.has(step) ? this.awaited : this.needed).add(step);
    if (added.length > 0) throw new StartOver();
  }

  /** Why the step must run in a new process, if it must. */
  whyAfresh(step: Step): string | undefined {
    const { afresh } = this;
    return afresh && positionOf(step) <= positionOf(afresh.upTo) ? afresh.reason : undefined;
  }
}

function positionOf({ block }: Step): number {
  return block?.startLine ?? Infinity;
}
