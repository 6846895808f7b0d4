// The one way down a notebook. It decides which steps are stale; a visitor then shows or runs them.
import type { Block } from "../../server/document/model";
import {
  describeStep,
  hasStrayIndexes,
  sourcesOf,
  StateHashes,
  Uncertainty,
  type Doubt,
  type Lookup,
  type Step,
  type Work,
} from "../cache";
import { describeHazards, type Hazard } from "../cache/hazards";
import { keyOf } from "../cache/keys";
import type { StepRecord } from "../cache/record";
import { hasCode } from "./steps";

/** What the cache knows of a step, in the state that the steps above have left. */
export interface Known {
  found: Lookup;
  /** The record that it last used. */
  previous?: StepRecord;
}

export interface Standing extends Known {
  step: Step;
  /** The record that holds, else the one that it last used. */
  record?: StepRecord;
  /** What that record read, and could turn out otherwise. */
  doubts: Doubt[];
  /** The stale steps above on which those hang. */
  awaited: Step[];
}

export interface Taken {
  /** Absent where nothing is tracked. */
  record?: StepRecord;
  hasRun: boolean;
  /** It called `knit_exit()`. */
  exits: boolean;
}

export interface Visitor {
  /** Whether the notebook may have set this hook of knitr's. */
  hasHook(name: "text" | "document" | "after.knit"): boolean;
  lookUp(step: Step): Promise<Known>;
  /** Gives whether a stale step is left as it is. Its last record then stands in, under doubt. */
  defer(standing: Standing): boolean;
  /** Gives the step's result. One that is no block comes with its `work`. */
  take(standing: Standing, work?: Work): Promise<Taken> | Taken;
  /** Prose that is its own result. */
  passProse?(block: Block): void;
}

export class Traversal {
  readonly state = new StateHashes();
  readonly uncertainty = new Uncertainty(this.state);
  readonly deferred = new Set<Step>();
  /** What could change if the kept steps were run. It never makes one run. */
  private readonly unlessKept = new Uncertainty(this.state);
  private readonly kept = new Map<Step, Hazard[]>();
  /** The steps that were taken, in order. */
  readonly taken: Step[] = [];

  constructor(private readonly visitor: Visitor) {}

  /** Ends with `last`, or where the notebook ends itself. */
  async go(steps: Step[], last?: Block): Promise<void> {
    for (const step of steps) {
      const block = step.block as Block;
      if (!hasCode(block) && !this.visitor.hasHook("text")) this.visitor.passProse?.(block);
      else if ((await this.visit(step))?.exits) return;
      if (block === last) return;
    }
  }

  /** Undefined for a step that was deferred. */
  async visit(step: Step, work?: Work): Promise<Taken | undefined> {
    const { visitor, state, uncertainty, deferred } = this;
    const known = await visitor.lookUp(step);
    const record = known.found.record ?? known.previous;
    const open = record ? uncertainty.about(step, record) : [];
    const sources = sourcesOf(open);
    const awaited = [...sources].filter((source) => deferred.has(source));
    const standing = { ...known, step, record, doubts: open, awaited };
    const isStale = !known.found.record || awaited.length > 0;
    if (isStale && visitor.defer(standing)) {
      deferred.add(step);
      const changes = !known.found.record && sources.size === 0 && known.found.changes;
      if (changes) uncertainty.passKnown(step, changes);
      else uncertainty.passChanged(step, record, sources.add(step));
      if (record) state.advance(step, record);
      return undefined;
    }
    const taken = await visitor.take(standing, work);
    if (taken.record) {
      uncertainty.pass(step, taken.record, this.sourcesFor(step, taken.record, taken.hasRun));
      if (hasStrayIndexes(taken.record, state)) uncertainty.passKnown(step, [keyOf("indexes")]);
      this.passKept(step, taken.record);
      state.advance(step, taken.record);
    }
    this.taken.push(step);
    return taken;
  }

  /** Undefined unless the result rests on a hazard that `cache=TRUE` has set aside. */
  whyKept(step: Step, record: StepRecord): string | undefined {
    if (record.setAside)
      return `cache=TRUE keeps it, though it ${describeHazards(record.setAside)}`;
    const [source] = sourcesOf(this.unlessKept.about(step, record));
    const hazards = source && describeHazards(this.kept.get(source) ?? []);
    return source && `it rests on ${describeStep(source)}, which is kept though it ${hazards}`;
  }

  private passKept(step: Step, record: StepRecord): void {
    if (record.setAside) this.kept.set(step, record.setAside);
    if (this.kept.size === 0) return;
    const sources = sourcesOf(this.unlessKept.about(step, record));
    if (record.setAside) sources.add(step);
    this.unlessKept.pass(step, { ...record, hazards: record.setAside }, sources);
  }

  /** The steps that would have to run to settle a result: itself too, if it cannot be checked. */
  sourcesFor(step: Step, record: StepRecord, hasRun: boolean): Set<Step> {
    const sources = sourcesOf(this.uncertainty.about(step, record));
    return record.hazards && !hasRun ? sources.add(step) : sources;
  }
}
