// Owns a notebook's process, and brings it to the state that a step needs.
import { identifiersOf } from "../../../server/analysis/identifiers";
import { Interrupted, type StatementPlan, type TextListener } from "../../kernels/kernel";
import { Dependencies } from "../dependencies";
import { isRepeatable } from "../hazards";
import { entriesOf, isKind, keyOf, namesOf, type Key } from "../keys";
import { findChange } from "../lookup";
import { isSlowPart } from "../parts";
import type { StepRecord, Value } from "../record";
import { CHAINS, StateHashes, type Link } from "../stateHashes";
import type { RunContext, Step } from "../step";
import type { JoinedExecution } from "./chunkInParts";
import { RestoreFailed, RunsNeeded } from "./processState";
import { TrackedKernel, type Execution, type Work } from "./trackedKernel";
import { needsPackage, seemsToNeedNone } from "./withoutPackages";

export interface StartRequest {
  context: RunContext;
  startup: Step;
  signal?: AbortSignal;
  onStart?(): void;
}

export class ProcessKeeper {
  private current?: TrackedKernel;
  /** What the process was started for, beyond what its start-up record names. */
  private purpose = "";
  private loading?: Promise<void>;

  get startup(): StepRecord | undefined {
    return this.current?.startup;
  }

  /** Ends a process that has died, or whose start a fresh one would not repeat. */
  async review({ context, startup }: StartRequest): Promise<void> {
    await this.loading;
    const record = this.startup;
    const dependencies = new Dependencies(context, new StateHashes(), startup);
    const holds =
      record?.key === startup.key &&
      this.purpose === context.disk.root &&
      (await findChange(record, dependencies)) === undefined &&
      (await this.current?.kernel.isAlive());
    if (!holds) await this.stop();
    // R parses the notebook while the host looks steps up. A run loads it again, and reports a failure.
    this.loading = this.current?.kernel.load(context.notebook).catch(() => undefined);
  }

  async start(start: StartRequest): Promise<TrackedKernel> {
    await this.loading;
    if (this.current) return this.current;
    const { context, startup, signal } = start;
    start.onStart?.();
    try {
      const tracked = await TrackedKernel.start(
        context,
        startup,
        signal,
        (created) => (this.current = created),
      );
      if (signal?.aborted) throw new Interrupted();
      this.purpose = context.disk.root;
      context.store.addRecord(tracked.startup);
      return tracked;
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** Gives a process that can be brought to `state`, which may mean a new one. */
  async find(
    state: StateHashes,
    start: StartRequest,
    withCompiled: boolean,
  ): Promise<TrackedKernel> {
    const actual = this.current?.actual;
    const [link] = actual && withCompiled ? actual.pendingLinks("compiled-steps", state) : [];
    const isPast = withCompiled && !actual?.isPrefixOf("compiled-steps", state);
    if (isPast || !actual?.canReach(state) || (link && !actual.canReach(link.before)))
      await this.stop();
    return this.start(start);
  }

  /**
   * Whether a step is likely to call compiled code whose state the process lacks. Setting that up
   * means running steps again, so it waits for a need. A wrong "no" is noticed after the run.
   */
  mayMissCompiledState(step: Step, state: StateHashes, previous: StepRecord | undefined): boolean {
    const actual = this.current?.actual;
    const lacking = [...state.ambient.keys(), ...(actual?.held.keys() ?? [])].filter(
      (key) => isKind(key, "compiled") && !actual?.hasCompiledState(key, state),
    );
    if (lacking.length === 0) return false;
    const { names, packages } = identifiersOf(step.code);
    const named = new Set([...packages, ...names.map((name) => state.providerOf(name))]);
    return (
      lacking.some((key) => previous?.reads[key]) ||
      namesOf(lacking, "compiled").some((name) => named.has(name))
    );
  }

  /** For a quick step, in a process that would have to load some. */
  mayLeaveOutPackages(step: Step, state: StateHashes, previous: StepRecord | undefined): boolean {
    const actual = this.current?.actual;
    const isLacking = ([key, value]: [Key, Value]): boolean =>
      isKind(key, "loaded") && needsPackage(key, value) && actual?.held.get(key) !== value.hash;
    return (
      [...state.ambient].some(isLacking) &&
      state.chains.effects.length === 0 &&
      !(previous && isSlowPart(previous)) &&
      seemsToNeedNone(step, state, previous)
    );
  }

  /** A value with a pointer that the step read last time, and that this process has not made. */
  findLackingPointer(
    step: Step,
    state: StateHashes,
    previous: StepRecord | undefined,
  ): Key | undefined {
    return identifiersOf(step.code)
      .names.map((name) => keyOf("var", name))
      .find((key) => {
        const { isPointer, hash } = state.values.get(key) ?? {};
        return isPointer && previous?.reads[key] && this.current?.actual.held.get(key) !== hash;
      });
  }

  /** Whether the process has really run just these steps, and nothing was restored into it. */
  hasRunOnly(steps: Step[]): boolean {
    const journey = this.current?.actual.journey;
    return (
      journey?.length === steps.length && steps.every((step, index) => step === journey[index])
    );
  }

  /** First repeats the steps above whose work cannot be restored. */
  async restoreAndRun(
    tracked: TrackedKernel,
    { context, state, step }: Pick<Dependencies, "context" | "state" | "step">,
    work: Work,
    { withCompiled, withPackages }: { withCompiled: boolean; withPackages: boolean },
  ): Promise<Execution> {
    const { actual } = tracked;
    if (mayUseNode(step) && !actual.isPrefixOf("node", state)) {
      await tracked.kernel.restartNode();
      actual.chains.node.length = 0;
    }
    const inR = [
      ...actual.pendingLinks("effects", state),
      ...(withCompiled ? actual.pendingLinks("compiled-steps", state) : []),
    ];
    const nodes = mayUseNode(step) ? actual.pendingLinks("node", state) : [];
    const links = [...nodes, ...inR].sort((left, right) => lineOf(left) - lineOf(right));
    // Neither a step with a hazard nor the first part of this one can be repeated in silence.
    if (links.some((link) => link.step === step || !isRepeatable(link.record.hazards)))
      throw new RunsNeeded(links.map((link) => link.step));
    for (const link of new Map(links.map((each) => [each.step, each])).values()) {
      await tracked.restore(link.before, context, inR.includes(link) ? "all" : "values");
      const again = new Dependencies(context, link.before, link.step);
      const { record } = await tracked.track(again, blockWork(link.step, link.before));
      if (!isRepeatOf(link.record, record)) throw new RestoreFailed();
      actual.noteSameAs(link.record, link.before);
    }
    const hadNode = actual.isPrefixOf("node", state) && !actual.pendingLinks("node", state)[0];
    await tracked.restore(state, context, withPackages ? "all" : "base");
    const execution = await tracked.track(new Dependencies(context, state, step), work);
    if (execution.record.writes[keyOf("node")] && !hadNode) throw new RestoreFailed();
    return execution;
  }

  /** The process has just run `runs` parts of the step, which amount to this record. */
  noteJoined({ record, runs, isReused }: JoinedExecution, step: Step, before: StateHashes): void {
    const actual = this.current?.actual;
    if (runs > 0) actual?.noteSameAs(record, before);
    if (isReused && actual) actual.journey = undefined;
    actual?.journey?.splice(-runs, runs, step);
  }

  /** Ends a build that failed. The failure is the one to report, whatever becomes of the hook. */
  async finish(): Promise<void> {
    await this.current?.kernel.finish?.().catch(() => undefined);
    await this.stop();
  }

  interrupt(): void {
    this.current?.kernel.interrupt();
  }

  async stop(): Promise<void> {
    const { current } = this;
    this.current = undefined;
    await current?.dispose();
  }
}

export function blockWork(
  { block, plainProseAbove }: Step,
  state: StateHashes,
  onText?: TextListener,
  plan?: StatementPlan,
): Work {
  const numbering = {
    unnamed: state.unnamed,
    skippedProse: state.values.has(keyOf("knit_hooks", "text")) ? 0 : plainProseAbove,
  };
  return (kernel) => kernel.run(block as NonNullable<Step["block"]>, onText, numbering, plan);
}

/** Two runs can differ in what they were seen to read, since packages do some things only once. */
function isRepeatOf(stored: StepRecord, again: StepRecord): boolean {
  return (
    isRepeatable(again.hazards) &&
    CHAINS.every((chain) => !stored.writes[keyOf(chain)] === !again.writes[keyOf(chain)]) &&
    entriesOf(again.reads).every(
      ([key, hash]) => (stored.reads[key] ?? hash) === hash || stored.essences?.[key],
    )
  );
}

function lineOf({ step }: Link): number {
  return step.block?.startLine ?? 0;
}

function mayUseNode({ block, kind }: Step): boolean {
  if (block?.kind !== "chunk") return kind === "sessionInfo";
  return (
    block.engine === "node" ||
    block.options.some(({ name }) => name === "child" || name === "engine")
  );
}
