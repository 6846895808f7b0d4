// One request: goes down the notebook, taking each step from the cache or running it.
import { UserError } from "../../server/document/errors";
import type { Block } from "../../server/document/model";
import { Dependencies } from "../cache/dependencies";
import { digest } from "../cache/digest";
import { findChange, lookUp, type Lookup } from "../cache/lookup";
import { loadOutput } from "../cache/outputs";
import type { StepRecord } from "../cache/record";
import type { Step, Surroundings } from "../cache/step";
import { World } from "../cache/world";
import { restoreFiles } from "../cache/writtenFiles";
import { Interrupted, KernelDied, type BlockOutput, type Runtime } from "../kernels/kernel";
import { joinBlocks, plainOutput } from "../kernels/prose";
import { Doubts, sourcesOf } from "./doubts";
import { locateAt } from "./failures";
import type { History } from "./history";
import { blockWork, type Need, type ProcessKeeper } from "./processKeeper";
import { closingStep, hasCode, startupStep } from "./steps";
import { RestoreFailed, type Execution, type Work } from "./trackedKernel";

export interface Outcome {
  output: BlockOutput;
  status: "ran" | "cached";
  reason: string;
  record?: StepRecord;
  /** It rests on a step that cannot be checked, and that this request did not run. */
  isInDoubt?: boolean;
}

export interface WalkRequest {
  /** The walk ends with this block. */
  last?: Block;
  /** A step above `last` that cannot be cached is rerun only if `last` needs it. */
  isLazy?: boolean;
  /** Runs `last` even if it is cached. */
  isForced?: boolean;
  /** Also joins the document, and describes the session for a page. */
  isBuild?: boolean;
  signal?: AbortSignal;
  onProcess?(runtime: Runtime): void;
  onRun?(block: Block, reason: string): void;
  onText?(block: Block, text: string): void;
  onDone?(block: Block, outcome: Outcome): void;
  onFail?(block: Block, error: UserError): void;
}

export interface WalkResult {
  runtime: Runtime;
  markdown: string;
  sessionInfo: string;
}

/** The walk has learned something that bears on steps that it has passed. */
class StartOver extends Error {}

/** The state of one attempt, from the top. */
interface Pass {
  world: World;
  doubts: Doubts;
  startup: StepRecord;
  passed: Step[];
}

export class Walk {
  private readonly need: Need;
  /** Steps that cannot be cached and that `last` turned out to need. */
  private readonly needed = new Set<Step>();
  /** What this request has run, which need not run again on starting over. */
  private readonly done = new Map<Step, Execution & Outcome>();
  /** Every step up to this one runs, in a new process, for this reason. */
  private afresh?: { upTo: Step; reason: string };

  constructor(
    private readonly surroundings: Surroundings,
    private readonly steps: Step[],
    private readonly keeper: ProcessKeeper,
    private readonly history: History,
    private readonly request: WalkRequest,
  ) {
    this.need = { surroundings, startup: startupStep(surroundings), signal: request.signal };
  }

  async run(): Promise<WalkResult> {
    await this.keeper.review(this.need);
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.attempt(attempt === 0);
      } catch (error) {
        if (!(error instanceof StartOver)) throw error;
        if (attempt > 2 * this.steps.length + 4) {
          throw new UserError("The notebook's inputs keep changing; build it with --no-cache");
        }
      }
    }
  }

  private async attempt(isFirst: boolean): Promise<WalkResult> {
    const { last, isBuild } = this.request;
    const { notebook, settings } = this.surroundings;
    const pass: Pass = {
      world: new World(),
      doubts: new Doubts(),
      startup: await this.findStartup(isFirst),
      passed: [],
    };
    pass.world.apply(this.need.startup, pass.startup);
    const outputs: BlockOutput[] = [];
    for (const step of this.steps) {
      const block = step.block as Block;
      const isPlain = !hasCode(block) && !pass.world.values.has("knit_hooks:text");
      const onText = (text: string): void => this.request.onText?.(block, text);
      const outcome: Outcome = isPlain
        ? { output: plainOutput(block), status: "cached", reason: "" }
        : await this.take(step, pass, blockWork(step, pass.world, onText));
      this.request.onDone?.(block, outcome);
      outputs.push(outcome.output);
      if (block === last || outcome.output.exit !== undefined) break;
    }
    const result = { runtime: pass.startup.run.runtime, markdown: "", sessionInfo: "" };
    if (!isBuild) return result;

    const close = async (
      step: Step,
      text: (kernel: Parameters<Work>[0]) => Promise<string>,
    ): Promise<string> => {
      const work: Work = async (kernel) => ({
        markdown: await text(kernel),
        figures: [],
        codeFiles: [],
      });
      return (await this.take(step, pass, work)).output.markdown;
    };
    const pieces = piecesOf(this.steps.length, outputs);
    result.markdown = pass.world.values.has("knit_hooks:document")
      ? await close(closingStep("assemble", pieces), (kernel) => kernel.assemble(pieces))
      : joinBlocks(pieces);
    if (settings.target === "html" && notebook.project.sessionInfo) {
      const step = closingStep("sessionInfo", [notebook.project.sessionInfo]);
      result.sessionInfo = await close(step, (kernel) => kernel.sessionInfo());
    }
    return result;
  }

  private async findStartup(isFirst: boolean): Promise<StepRecord> {
    // A start that cannot be checked is repeated for a whole run, but not for each chunk.
    if (isFirst && !this.request.isLazy && this.keeper.startup?.unseen) await this.keeper.stop();
    const { startup } = this.need;
    let record = this.keeper.startup;
    if (!record && !this.afresh) {
      const found = await lookUp(
        new Dependencies(this.surroundings, new World(), startup),
        undefined,
      );
      if (!found.record?.unseen) record = found.record;
    }
    record ??= (await this.keeper.start(this.need)).startup;
    this.surroundings.store.markUsed(record);
    this.history.set(startup, record);
    if (isFirst) this.request.onProcess?.(record.run.runtime);
    return record;
  }

  private async take(step: Step, pass: Pass, work: Work): Promise<Outcome> {
    if (this.request.signal?.aborted) throw new Interrupted();
    const dependencies = new Dependencies(this.surroundings, pass.world, step);
    const isLast = !this.request.isLazy || step.block === this.request.last;
    const outcome = await this.reuse(dependencies, isLast);
    const taken =
      "output" in outcome ? outcome : await this.execute(dependencies, pass, work, outcome);
    const record = taken.record as StepRecord;
    const sources = sourcesOf(pass.doubts.about(record));
    if (isLast || taken.status === "ran") this.require(sources);
    if (record.unseen && taken.status === "cached") sources.add(step);
    pass.doubts.pass(step, record, sources, pass.world);
    advance(pass.world, step, record);
    pass.passed.push(step);
    this.history.set(step, record);
    return { ...taken, isInDoubt: sources.size > 0 };
  }

  /** A result that needs no run, or the reason for one. */
  private async reuse(dependencies: Dependencies, isWanted: boolean): Promise<Outcome | Lookup> {
    const { step } = dependencies;
    const { store, outside } = this.surroundings;
    const done = this.done.get(step);
    if (done && (await findStateChange(done.record, dependencies)) === undefined) return done;
    if (this.afresh && this.positionOf(step) <= this.positionOf(this.afresh.upTo))
      return { reason: this.afresh.reason };
    if (this.request.isForced && step.block === this.request.last)
      return { reason: "the cache was ignored" };
    const found = await lookUp(dependencies, this.history.get(step));
    const { record } = found;
    if (!record) return found;
    if (record.unseen && (isWanted || this.needed.has(step))) {
      if (record.unseen.needsHistory) await this.demandHistory(step);
      return { reason: `it ${record.unseen.reason}` };
    }
    if (this.needed.has(step)) return { reason: "a chunk below needs a value that was not stored" };
    const output = loadOutput(record, step, this.surroundings);
    if (!output || !(record.unseen || (await restoreFiles(record, outside, store)))) {
      return { reason: "its files could not be restored" };
    }
    store.markUsed(record);
    return { output, record, status: "cached", reason: "nothing that it depends on has changed" };
  }

  private async execute(
    dependencies: Dependencies,
    pass: Pass,
    work: Work,
    miss: Lookup,
  ): Promise<Outcome> {
    const { step, world } = dependencies;
    const { block } = step;
    const { store, outside, notebook } = this.surroundings;
    this.require(sourcesOf(pass.doubts.foresee(step, this.history.get(step), world)));
    let reason = miss.reason as string;
    const { name = "", edited } = miss.obstacle ?? {};
    const copy = edited && store.keepEdited(outside.fileOf(name), edited);
    if (copy) reason += ` (the edited file is kept as ${outside.nameOf(copy)})`;
    if (block) this.request.onRun?.(block, reason);
    try {
      const tracked = await this.keeper.find(world, this.need);
      if (digestWrites(tracked.startup) !== digestWrites(pass.startup)) throw new StartOver();
      await tracked.kernel.load(notebook);
      const unreadable = this.request.isBuild && tracked.kernel.firstUnreadable?.();
      if (unreadable) throw unreadable;
      if (this.request.signal?.aborted) throw new Interrupted();
      const execution = await this.keeper.execute(tracked, dependencies, work);
      if (
        execution.record.unseen?.needsHistory &&
        !this.keeper.hasRunOnly([...pass.passed, step])
      ) {
        await this.demandHistory(step);
      }
      store.addRecord(execution.record);
      const outcome = { ...execution, status: "ran", reason } as const;
      this.done.set(step, outcome);
      return outcome;
    } catch (error) {
      if (error instanceof RestoreFailed) await this.recover(error, step, world);
      if (error instanceof KernelDied) await this.keeper.stop();
      if (!(error instanceof UserError)) throw error;
      if (this.request.signal?.aborted) throw this.fail(new Interrupted(), block);
      // It may have failed only because a step above was left out.
      if (!(error instanceof KernelDied)) this.require(pass.doubts.all());
      throw this.fail(error, block);
    }
  }

  private fail(error: UserError, block: Block | undefined): UserError {
    locateAt(error, this.surroundings.notebook, block);
    if (block) this.request.onFail?.(block, error);
    return error;
  }

  private require(sources: Set<Step>): void {
    const added = [...sources].filter((step) => !this.needed.has(step));
    for (const step of added) this.needed.add(step);
    if (added.length > 0) throw new StartOver();
  }

  /** Makes the value again; and if that has been tried, does without the cache. */
  private async recover({ key }: RestoreFailed, step: Step, world: World): Promise<never> {
    const writer = key === undefined ? undefined : world.values.get(key)?.writer;
    if (writer?.block && !this.needed.has(writer)) {
      this.done.delete(writer);
      this.require(new Set([writer]));
    }
    if (this.afresh?.upTo === step)
      throw new UserError("The cache cannot follow this chunk; build with --no-cache");
    return this.startAfresh(step, "the state above could not be restored");
  }

  private async demandHistory(step: Step): Promise<void> {
    if (
      this.afresh?.upTo === step ||
      step === this.steps.find(({ block }) => block && hasCode(block))
    )
      return;
    await this.startAfresh(step, `chunk ${step.label} needs all above it to have really run`);
  }

  private async startAfresh(upTo: Step, reason: string): Promise<never> {
    this.afresh = { upTo, reason };
    this.done.clear();
    await this.keeper.stop();
    throw new StartOver();
  }

  private positionOf({ block }: Step): number {
    return block?.startLine ?? Infinity;
  }
}

/** Applies a record, and notes it for the chunks that name the step in `dependson`. */
export function advance(world: World, step: Step, record: StepRecord): void {
  const isSteady = !record.unseen || record.unseen.isByRequest;
  const hash = isSteady
    ? digest(record.key, record.reads, digestWrites(record))
    : digest(record.run.at);
  world.apply(step, { ...record, writes: { ...record.writes, [`ran:${step.label}`]: { hash } } });
}

/** As in knitr, the block after `knit_exit` gives way to its text, and the rest are empty. */
export function piecesOf(count: number, outputs: BlockOutput[]): string[] {
  return Array.from(
    { length: count },
    (_, index) => outputs[index]?.markdown ?? outputs[index - 1]?.exit ?? "",
  );
}

function digestWrites({ writes }: StepRecord): string {
  return digest(
    Object.entries(writes)
      .map(([key, value]) => [key, value?.hash])
      .sort(),
  );
}

/** A step that has just run may itself have changed the files that it looked at. */
function findStateChange(
  record: StepRecord,
  dependencies: Dependencies,
): Promise<string | undefined> {
  const isOwn = (key: string): boolean => key.slice(key.indexOf(":") + 1) in record.files;
  const reads = Object.fromEntries(Object.entries(record.reads).filter(([key]) => !isOwn(key)));
  return findChange({ ...record, reads }, dependencies);
}
