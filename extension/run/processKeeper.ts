// Owns a notebook's process, and brings it to the state that a step needs.
import { Dependencies } from "../cache/dependencies";
import { isKind, keyOf, namesOf } from "../cache/keys";
import { findChange } from "../cache/lookup";
import type { StepRecord } from "../cache/record";
import type { Step, Surroundings } from "../cache/step";
import { wordsOf } from "../cache/words";
import { CHAINS, tokenOf, World, type Link } from "../cache/world";
import { Interrupted, type TextListener } from "../kernels/kernel";
import { RestoreFailed } from "./processState";
import { TrackedKernel, type Execution, type Work } from "./trackedKernel";

export interface Need {
  surroundings: Surroundings;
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
  async review({ surroundings, startup }: Need): Promise<void> {
    await this.loading;
    const record = this.startup;
    const dependencies = new Dependencies(surroundings, new World(), startup);
    const holds =
      record?.key === startup.key &&
      this.purpose === surroundings.outside.root &&
      (await findChange(record, dependencies)) === undefined &&
      (await this.current?.kernel.isAlive());
    if (!holds) await this.stop();
    // R parses the notebook while the host looks steps up. A run loads it again, and reports a failure.
    this.loading = this.current?.kernel.load(surroundings.notebook).catch(() => undefined);
  }

  async start(need: Need): Promise<TrackedKernel> {
    await this.loading;
    if (this.current) return this.current;
    const { surroundings, startup, signal } = need;
    need.onStart?.();
    try {
      const tracked = await TrackedKernel.start(
        surroundings,
        startup,
        signal,
        (created) => (this.current = created),
      );
      if (signal?.aborted) throw new Interrupted();
      this.purpose = surroundings.outside.root;
      surroundings.store.addRecord(tracked.startup);
      return tracked;
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  /** Gives a process that can be brought to `world`, which may mean a new one. */
  async find(world: World, need: Need, withCompiled: boolean): Promise<TrackedKernel> {
    const state = this.current?.state;
    const [link] = state && withCompiled ? state.pendingLinks("compiled-steps", world) : [];
    const isPast = withCompiled && !state?.isWithin("compiled-steps", world);
    if (isPast || !state?.canReach(world) || (link && !state.canReach(link.before)))
      await this.stop();
    return this.start(need);
  }

  /**
   * Whether a step is likely to call compiled code whose state the process lacks. Setting that up
   * means running steps again, so it waits for a need. A wrong "no" is noticed after the run.
   */
  mayMissCompiledState({ world, step }: Dependencies, previous: StepRecord | undefined): boolean {
    const state = this.current?.state;
    const lacking = [...world.ambient.keys(), ...(state?.held.keys() ?? [])].filter(
      (key) => isKind(key, "compiled") && !state?.hasCompiledState(key, world),
    );
    if (lacking.length === 0) return false;
    const { names, packages } = wordsOf(step.code);
    const named = new Set([...packages, ...names.map((name) => world.providerOf(name))]);
    return (
      lacking.some((key) => previous?.reads[key]) ||
      namesOf(lacking, "compiled").some((name) => named.has(name))
    );
  }

  /** Whether the process has really run just these steps, and nothing was restored into it. */
  hasRunOnly(steps: Step[]): boolean {
    const journey = this.current?.state.journey;
    return (
      journey?.length === steps.length && steps.every((step, index) => step === journey[index])
    );
  }

  /** First repeats the steps above whose work cannot be restored. */
  async restoreAndRun(
    tracked: TrackedKernel,
    dependencies: Dependencies,
    work: Work,
    withCompiled: boolean,
  ): Promise<Execution> {
    const { world, step, surroundings } = dependencies;
    const { state } = tracked;
    if (mayUseNode(step) && !state.isWithin("node", world)) {
      await tracked.kernel.restartNode();
      state.chains.node.length = 0;
    }
    const inR = [
      ...state.pendingLinks("effects", world),
      ...(withCompiled ? state.pendingLinks("compiled-steps", world) : []),
    ];
    const nodes = mayUseNode(step) ? state.pendingLinks("node", world) : [];
    const links = [...nodes, ...inR].sort((left, right) => lineOf(left) - lineOf(right));
    for (const link of new Map(links.map((each) => [each.step, each])).values()) {
      await tracked.restore(link.before, surroundings, inR.includes(link));
      const again = new Dependencies(surroundings, link.before, link.step);
      const { record } = await tracked.track(again, blockWork(link.step, link.before));
      if (!CHAINS.some((chain) => tokenOf(record.writes[keyOf(chain)]) === link.token))
        throw new RestoreFailed();
    }
    const hadNode = state.isWithin("node", world) && !state.pendingLinks("node", world)[0];
    await tracked.restore(world, surroundings);
    const execution = await tracked.track(dependencies, work);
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
  world: World,
  onText?: TextListener,
): Work {
  const numbering = {
    unnamed: world.unnamed,
    skippedProse: world.values.has(keyOf("knit_hooks", "text")) ? 0 : plainProseAbove,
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
