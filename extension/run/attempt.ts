// One try at a run: takes each step from the cache, leaves it stale, or has it run.
import type { Block } from "../../server/document/model";
import { Dependencies } from "../cache/dependencies";
import { describeHazards, needsHistory } from "../cache/hazards";
import { keyOf } from "../cache/keys";
import { findStateChange, lookUp, type Miss } from "../cache/lookup";
import { loadOutput } from "../cache/outputs";
import type { StepRecord } from "../cache/record";
import type { Step } from "../cache/step";
import { restoreFiles } from "../cache/writtenFiles";
import { Interrupted, type BlockOutput } from "../kernels/kernel";
import { plainOutput } from "../kernels/prose";
import { closeDocument } from "./closing";
import { sourcesOf } from "./doubts";
import { gatherEvidence } from "./evidence";
import { MODES } from "./mode";
import { blockWork } from "./processKeeper";
import type { Recorded, Run, RunResult } from "./request";
import { demandHistory, runStep } from "./runStep";
import type { Work } from "./trackedKernel";
import { Traversal, type Known, type Standing, type Taken, type Visitor } from "./traversal";

export class Attempt implements Visitor {
  private readonly traversal = new Traversal(this);
  private readonly outputs: BlockOutput[] = [];
  private readonly runs: Parameters<typeof gatherEvidence>[1] = [];

  constructor(
    private readonly run: Run,
    private readonly startup: StepRecord,
  ) {
    this.traversal.world.apply(run.need.startup, startup);
  }

  async go(): Promise<RunResult> {
    const { traversal, startup, outputs } = this;
    const { steps, request, surroundings } = this.run;
    await traversal.go(steps, request.last);
    const { runtime } = startup.run;
    if (!MODES[request.mode].builds) return { runtime, markdown: "", sessionInfo: "" };
    const evidence = gatherEvidence(startup, this.runs);
    return { runtime, evidence, ...(await closeDocument(traversal, this, outputs, surroundings)) };
  }

  hasHook(name: string): boolean {
    return this.traversal.world.values.has(keyOf("knit_hooks", name));
  }

  passProse(block: Block): void {
    const output = plainOutput(block);
    this.run.request.onDone?.(block, { output, status: "cached", reason: "" });
    this.outputs.push(output);
  }

  async lookUp(step: Step): Promise<Known> {
    const previous = this.run.history.get(step);
    return { found: await lookUp(this.dependenciesOf(step), previous), previous };
  }

  defer({ step, record, awaited }: Standing): boolean {
    const { required, done } = this.run;
    if (!record || this.covers("wants", step) || done.has(step)) return false;
    if (required.mayDefer(step) && this.isContained(step, record)) return true;
    this.require(awaited);
    return false;
  }

  async take(standing: Standing, work?: Work): Promise<Taken> {
    const { request, history } = this.run;
    const { step } = standing;
    const { block } = step;
    if (request.signal?.aborted) throw new Interrupted();
    const reused = await this.reuse(standing);
    const outcome = "output" in reused ? reused : await this.runAnew(standing, reused, work);
    const { record, output } = outcome;
    const hasRun = outcome.status === "ran";
    const sources = this.traversal.sourcesFor(step, record, hasRun);
    if (hasRun || this.covers("wants", step)) this.require(sources);
    history.set(step, record);
    this.outputs.push(output);
    if (block) {
      request.onDone?.(block, { ...outcome, isInDoubt: sources.size > 0 });
      this.runs.push({ step, record, output, isCached: !hasRun });
    }
    return { record, hasRun, exits: output.exit !== undefined };
  }

  /** A result that needs no run, or the reason for one. */
  private async reuse({ step, found }: Standing): Promise<Recorded | Miss> {
    const { required, surroundings } = this.run;
    const { store, outside } = surroundings;
    const done = this.run.done.get(step);
    if (done && (await findStateChange(done.record, this.dependenciesOf(step))) === undefined)
      return done;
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
    const output = loadOutput(record, step, surroundings);
    if (!output || !(record.hazards || (await restoreFiles(record, outside, store))))
      return { reason: "its files could not be restored" };
    store.markUsed(record);
    return { output, record, status: "cached", reason: "nothing that it depends on has changed" };
  }

  private runAnew({ step, found, previous }: Standing, miss: Miss, work?: Work): Promise<Recorded> {
    const { traversal, startup, run } = this;
    const { deferred, doubts, world } = traversal;
    // Only a step that leaves nothing behind may run on a guess, and run again if that was wrong.
    if (deferred.size > 0 && !this.isContained(step, previous)) this.require(deferred);
    this.require(sourcesOf(doubts.foresee(step, previous, world)));
    const onText = (text: string): void => run.request.onText?.(step.block as Block, text);
    return runStep(run, traversal, {
      ...{ step, miss, startup },
      work: work ?? blockWork(step, world, onText),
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
    return this.traversal.doubts.isContained(step, record, this.traversal.world);
  }

  private dependenciesOf(step: Step): Dependencies {
    return new Dependencies(this.run.surroundings, this.traversal.world, step);
  }
}
