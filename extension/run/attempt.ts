// One try at a run: takes each step from the cache, leaves it stale, or has it run.
import type { Block } from "../../server/document/model";
import { sourcesOf, type Miss, type Step, type Work } from "../cache";
import { describeHazards, needsHistory } from "../cache/hazards";
import { keyOf } from "../cache/keys";
import { mayWriteFiles, type StepRecord } from "../cache/record";
import { Interrupted, type BlockOutput } from "../kernels/kernel";
import { plainOutput } from "../kernels/prose";
import { closeDocument } from "./closing";
import { MODES } from "./mode";
import type { Recorded, Run, RunResult } from "./request";
import { gatherRecords } from "./runRecords";
import { demandHistory, runStep } from "./runStep";
import { Traversal, type Known, type Standing, type Taken, type Visitor } from "./traversal";

export class Attempt implements Visitor {
  private readonly traversal = new Traversal(this);
  private readonly outputs: BlockOutput[] = [];
  private readonly runs: Parameters<typeof gatherRecords>[1] = [];
  /** Until it has written, the files are as an earlier attempt left them, further down. */
  private hasWritten = false;

  constructor(
    private readonly run: Run,
    private readonly startup: StepRecord,
  ) {
    this.traversal.state.apply(run.start.startup, startup);
  }

  async go(): Promise<RunResult> {
    const { traversal, startup, outputs } = this;
    const { steps, request, cache } = this.run;
    await traversal.go(steps, request.last);
    const { runtime } = startup.run;
    if (!MODES[request.mode].builds) return { runtime, markdown: "", sessionInfo: "" };
    const runRecords = gatherRecords(startup, this.runs);
    return { runtime, runRecords, ...(await closeDocument(traversal, this, outputs, cache)) };
  }

  hasHook(name: string): boolean {
    return this.traversal.state.values.has(keyOf("knit_hooks", name));
  }

  passProse(block: Block): void {
    const output = plainOutput(block);
    this.run.request.onDone?.(block, { output, status: "cached", reason: "" });
    this.outputs.push(output);
  }

  async lookUp(step: Step): Promise<Known> {
    const previous = this.run.lastRecords.get(step);
    return { found: await this.run.cache.lookUp(step, this.traversal.state, previous), previous };
  }

  defer({ step, record, awaited }: Standing): boolean {
    const { required, done } = this.run;
    if (!record || this.covers("wants", step) || done.get(step.block ?? step)?.status === "ran")
      return false;
    if (required.mayDefer(step) && this.isContained(step, record)) return true;
    this.require(awaited);
    return false;
  }

  async take(standing: Standing, work?: Work): Promise<Taken> {
    const { request, lastRecords } = this.run;
    const { step } = standing;
    const { block } = step;
    if (request.signal?.aborted) throw new Interrupted();
    const done = await this.findDone(step);
    const reused = done ?? (await this.reuse(standing));
    const outcome = "output" in reused ? reused : await this.runAnew(standing, reused, work);
    const { record, output } = outcome;
    this.run.done.set(block ?? step, outcome);
    this.hasWritten ||= !done && mayWriteFiles(record);
    const hasRun = outcome.status === "ran";
    const sources = this.traversal.sourcesFor(step, record, hasRun);
    if (hasRun || this.covers("wants", step)) this.require(sources);
    lastRecords.set(step, record);
    this.outputs.push(output);
    if (block) {
      request.onDone?.(block, {
        ...outcome,
        isInDoubt: sources.size > 0,
        whyKept: this.traversal.whyKept(step, record),
      });
      this.runs.push({ step, record, output, isCached: !hasRun });
    }
    return { record, hasRun, exits: output.exit !== undefined };
  }

  /** What an earlier attempt made of the step, if that still stands. */
  private async findDone(step: Step): Promise<Recorded | undefined> {
    const { done, required, cache } = this.run;
    const outcome = done.get(step.block ?? step);
    if (!outcome || (this.hasWritten && mayWriteFiles(outcome.record))) return undefined;
    const { record, status } = outcome;
    // A step between the two may have to run, and must find the file as this one left it.
    const isRewritten = (name: string): boolean =>
      [...done.values()].some((other) => other !== outcome && name in other.record.files);
    if (Object.keys(record.files).some(isRewritten)) return undefined;
    if (status === "cached" && (record.hazards || required.knows(step, "needed"))) return undefined;
    const holds = await cache.stillHolds(record, step, this.traversal.state, this.hasWritten);
    return holds ? outcome : undefined;
  }

  /** A result that needs no run, or the reason for one. */
  private async reuse({ step, found }: Standing): Promise<Recorded | Miss> {
    const { required, cache } = this.run;
    const forced = this.whyForced(step);
    if (forced) return { reason: forced };
    const { record } = found;
    if (!record) return found;
    const isNeeded = required.knows(step, "needed");
    if (record.hazards && (this.covers("wants", step) || isNeeded)) {
      if (needsHistory(record.hazards)) await demandHistory(this.run, step);
      return { reason: `it ${describeHazards(record.hazards)}` };
    }
    if (isNeeded) return { reason: "a chunk below needs a value that was not stored" };
    const output = await cache.serve(record, step);
    if (!output) return { reason: "its files could not be restored" };
    const reason = this.traversal.whyKept(step, record) ?? "nothing that it depends on has changed";
    return { output, record, status: "cached", reason };
  }

  private runAnew({ step, found, previous }: Standing, miss: Miss, work?: Work): Promise<Recorded> {
    const { traversal, startup, run } = this;
    const { deferred, uncertainty } = traversal;
    // Only a step that leaves nothing behind may run on a guess, and run again if that was wrong.
    if (deferred.size > 0 && !this.isContained(step, previous)) this.require(deferred);
    this.require(sourcesOf(uncertainty.foresee(step, previous)));
    return runStep(run, traversal, {
      ...{ step, miss, startup, work },
      isContained: () => this.isContained(step, previous),
      isForced: !!this.whyForced(step),
      served: step.block && this.whyForced(step) ? found.record : undefined,
    });
  }

  private whyForced(step: Step): string | undefined {
    const isForced = this.covers("forces", step);
    return this.run.required.whyAfresh(step) ?? (isForced ? "the cache was ignored" : undefined);
  }

  private covers(aspect: "wants" | "forces", { block }: Step): boolean {
    const { mode, last } = this.run.request;
    const extent = MODES[mode][aspect];
    return extent === "all" || (extent === "last" && block === last);
  }

  private require(steps: Iterable<Step>): void {
    this.run.required.require(steps, this.traversal.deferred);
  }

  private isContained(step: Step, record: StepRecord | undefined): boolean {
    return this.traversal.uncertainty.isContained(step, record);
  }
}
