// The state of one attempt at a walk, from the top of the notebook down to where it has come.
import { digest } from "../cache/digest";
import { isRepeatable } from "../cache/hazards";
import { keyOf } from "../cache/keys";
import type { Lookup } from "../cache/lookup";
import type { StepRecord } from "../cache/record";
import type { Step } from "../cache/step";
import { World } from "../cache/world";
import type { Agenda } from "./agenda";
import { Doubts, sourcesOf } from "./doubts";
import { EVERYTHING } from "./reach";

export class Pass {
  readonly world = new World();
  readonly doubts = new Doubts();
  readonly passed: Step[] = [];

  constructor(
    startupStep: Step,
    readonly startup: StepRecord,
    private readonly agenda: Agenda,
  ) {
    this.world.apply(startupStep, startup);
    agenda.deferred.clear();
  }

  /** Passes over a stale step whose reach is known. Its last record stands in, under doubt. */
  defer(step: Step, found: Lookup, previous: StepRecord | undefined): boolean {
    const { agenda, doubts, world } = this;
    const record = found.record ?? previous;
    if (!record) return false;
    const sources = sourcesOf(doubts.about(record));
    const awaited = [...sources].filter((source) => agenda.deferred.has(source));
    if (found.record && awaited.length === 0) return false;
    if (!agenda.mayDefer(step) || !this.isContained(step, record)) {
      agenda.require(awaited);
      return false;
    }
    agenda.deferred.add(step);
    doubts.passChanged(step, record, sources.add(step), world);
    advance(world, step, record);
    return true;
  }

  /** Before a step runs, asks for the steps left out above that it is likely to need. */
  prepare(step: Step, previous: StepRecord | undefined): void {
    const { agenda, doubts, world } = this;
    // Only a step that leaves nothing behind may run on a guess, and run again if that was wrong.
    if (agenda.deferred.size > 0 && !this.isContained(step, previous))
      agenda.require(agenda.deferred);
    agenda.require(sourcesOf(doubts.foresee(step, previous, world)));
  }

  /** Passes a step that ran or was reused. Gives whether its result is in doubt. */
  accept(step: Step, record: StepRecord, hasRun: boolean, isWanted: boolean): boolean {
    const sources = sourcesOf(this.doubts.about(record));
    if (isWanted || hasRun) this.agenda.require(sources);
    if (record.hazards && !hasRun) sources.add(step);
    this.doubts.pass(step, record, sources, this.world);
    advance(this.world, step, record);
    this.passed.push(step);
    return sources.size > 0;
  }

  private isContained(step: Step, record: StepRecord | undefined): boolean {
    const leavesMore =
      record?.hazards ||
      record?.writes[keyOf("node")] ||
      record?.writes[keyOf("compiled-steps")] ||
      Object.keys(record?.files ?? {})[0];
    return (
      !leavesMore &&
      !step.mustRun &&
      !this.doubts.reachOf(step, record, this.world).includes(EVERYTHING)
    );
  }
}

/** Applies a record, and notes it for the chunks that name the step in `dependson`. */
export function advance(world: World, step: Step, record: StepRecord): void {
  const isSteady = isRepeatable(record.hazards);
  const hash = isSteady
    ? digest(record.key, record.reads, digestWrites(record))
    : digest(record.run.at);
  world.apply(step, {
    ...record,
    writes: { ...record.writes, [keyOf("ran", step.label)]: { hash } },
  });
}

export function digestWrites({ writes }: StepRecord): string {
  return digest(
    Object.entries(writes)
      .map(([key, value]) => [key, value?.hash])
      .sort(),
  );
}
