// Owns a notebook's process, and brings it to the state that a step needs.
import { identifiersOf } from "../../../server/analysis/identifiers";
import { Interrupted, type TextListener } from "../../kernels/kernel";
import { Dependencies } from "../dependencies";
import { isKind, keyOf, namesOf } from "../keys";
import { findChange } from "../lookup";
import type { StepRecord } from "../record";
import { CHAINS, StateHashes, tokenOf, type Link } from "../stateHashes";
import type { RunContext, Step } from "../step";
import { RestoreFailed } from "./processState";
import { TrackedKernel, type Execution, type Work } from "./trackedKernel";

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
    withCompiled: boolean,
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
    for (const link of new Map(links.map((each) => [each.step, each])).values()) {
      await tracked.restore(link.before, context, inR.includes(link));
      const again = new Dependencies(context, link.before, link.step);
      const { record } = await tracked.track(again, blockWork(link.step, link.before));
      if (!CHAINS.some((chain) => tokenOf(record.writes[keyOf(chain)]) === link.token))
        throw new RestoreFailed();
    }
    const hadNode = actual.isPrefixOf("node", state) && !actual.pendingLinks("node", state)[0];
    await tracked.restore(state, context);
    const execution = await tracked.track(new Dependencies(context, state, step), work);
    if (execution.record.writes[keyOf("node")] && !hadNode) throw new RestoreFailed();
    return execution;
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
    await current?.kernel.dispose();
  }
}

export function blockWork(
  { block, plainProseAbove }: Step,
  state: StateHashes,
  onText?: TextListener,
): Work {
  const numbering = {
    unnamed: state.unnamed,
    skippedProse: state.values.has(keyOf("knit_hooks", "text")) ? 0 : plainProseAbove,
  };
  return (kernel) => kernel.run(block as NonNullable<Step["block"]>, onText, numbering);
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
