// One request: goes down the notebook, taking each step from the cache or running it.
import { UserError } from "../../server/document/errors";
import type { Block } from "../../server/document/model";
import { Dependencies } from "../cache/dependencies";
import { uniqueDigest } from "../cache/digest";
import { disagrees } from "../cache/disagreement";
import { describeHazards, gatherHazards, needsHistory } from "../cache/hazards";
import { entriesOf, isAboutPath, keyOf, parseKey, type Key } from "../cache/keys";
import { findChange, hasDiffered, lookUp, type Lookup } from "../cache/lookup";
import { loadOutput } from "../cache/outputs";
import type { StepRecord } from "../cache/record";
import type { Step, Surroundings } from "../cache/step";
import { World } from "../cache/world";
import { restoreFiles } from "../cache/writtenFiles";
import { Interrupted, KernelDied, type BlockOutput } from "../kernels/kernel";
import { joinBlocks, plainOutput } from "../kernels/prose";
import { Agenda, StartOver } from "./agenda";
import { gatherEvidence } from "./evidence";
import { locateAt } from "./failures";
import type { History } from "./history";
import { keepValues, keptValues } from "./keptValues";
import { digestWrites, Pass } from "./pass";
import { blockWork, type Need, type ProcessKeeper } from "./processKeeper";
import { CompiledStateMissed, RestoreFailed, SharingLost } from "./processState";
import { piecesOf, type Outcome, type WalkRequest, type WalkResult } from "./request";
import { closingStep, hasCode, startupStep } from "./steps";
import type { Execution, Work } from "./trackedKernel";

export class Walk {
  private readonly id = uniqueDigest();
  private readonly need: Need;
  private readonly agenda = new Agenda();
  /** What this request has run, which need not run again on starting over. */
  private readonly done = new Map<Step, Execution & Outcome>();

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
    const last = this.steps.at(-1);
    if (this.request.isAfresh) await this.keeper.stop();
    if (this.request.isAfresh && last) {
      this.agenda.afresh = {
        upTo: { ...last, block: undefined },
        reason: "the cache was not used",
      };
    }
    await this.keeper.review(this.need);
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.attempt(attempt === 0);
      } catch (error) {
        if (!(error instanceof StartOver)) throw error;
        if (attempt > 3 * this.steps.length + 4) {
          throw new UserError("The notebook's inputs keep changing; build it with --no-cache");
        }
      }
    }
  }

  private async attempt(isFirst: boolean): Promise<WalkResult> {
    const { last, isBuild } = this.request;
    const { notebook, settings } = this.surroundings;
    const pass = new Pass(this.need.startup, await this.findStartup(isFirst), this.agenda);
    const outputs: BlockOutput[] = [];
    const runs: Parameters<typeof gatherEvidence>[1] = [];
    for (const step of this.steps) {
      const block = step.block as Block;
      const isPlain = !hasCode(block) && !pass.world.values.has(keyOf("knit_hooks", "text"));
      const found = isPlain ? undefined : await this.lookUpEarly(step, pass);
      if (found && pass.defer(step, found, this.history.get(step))) continue;
      const onText = (text: string): void => this.request.onText?.(block, text);
      const outcome: Outcome = isPlain
        ? { output: plainOutput(block), status: "cached", reason: "" }
        : await this.take(step, pass, blockWork(step, pass.world, onText), found);
      this.request.onDone?.(block, outcome);
      outputs.push(outcome.output);
      if (outcome.record)
        runs.push({
          step,
          record: outcome.record,
          output: outcome.output,
          isCached: outcome.status === "cached",
        });
      if (block === last || outcome.output.exit !== undefined) break;
    }
    const result: WalkResult = { runtime: pass.startup.run.runtime, markdown: "", sessionInfo: "" };
    if (!isBuild) return result;
    result.evidence = gatherEvidence(pass.startup, runs);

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
    result.markdown = pass.world.values.has(keyOf("knit_hooks", "document"))
      ? await close(closingStep("assemble", pieces), (kernel) => kernel.assemble(pieces))
      : joinBlocks(pieces);
    const kept = keptValues(notebook);
    if (kept) {
      const step = closingStep("keep", [
        this.surroundings.outside.nameOf(kept.folder),
        ...kept.names,
      ]);
      await close(step, (kernel) => keepValues(kernel, kept).then(() => ""));
    }
    if (settings.target === "html" && notebook.project.sessionInfo) {
      const step = closingStep("sessionInfo", [notebook.project.sessionInfo]);
      result.sessionInfo = await close(step, (kernel) => kernel.sessionInfo());
    }
    if (pass.world.values.has(keyOf("knit_hooks", "after.knit"))) {
      const step = { ...closingStep("finish", []), mustRun: "it is knitr's after.knit hook" };
      await close(step, async (kernel) => (await kernel.finish?.()) ?? "");
    }
    return result;
  }

  private async findStartup(isFirst: boolean): Promise<StepRecord> {
    // A start that cannot be checked is repeated for a whole run, but not for each chunk.
    if (isFirst && !this.request.isLazy && this.keeper.startup?.hazards) await this.keeper.stop();
    const { startup } = this.need;
    let record = this.keeper.startup;
    if (!record && !this.agenda.afresh) {
      const found = await lookUp(
        new Dependencies(this.surroundings, new World(), startup),
        undefined,
      );
      if (!found.record?.hazards) record = found.record;
    }
    record ??= (await this.keeper.start(this.need)).startup;
    this.surroundings.store.markUsed(record);
    this.history.set(startup, record);
    if (isFirst) this.request.onProcess?.(record.run.runtime);
    return record;
  }

  private async take(step: Step, pass: Pass, work: Work, found?: Lookup): Promise<Outcome> {
    if (this.request.signal?.aborted) throw new Interrupted();
    const dependencies = new Dependencies(this.surroundings, pass.world, step);
    const isWanted = this.isWanted(step);
    const outcome = await this.reuse(dependencies, isWanted, found);
    const taken =
      "output" in outcome ? outcome : await this.execute(dependencies, pass, work, outcome);
    const record = taken.record as StepRecord;
    const isInDoubt = pass.accept(step, record, taken.status === "ran", isWanted);
    this.history.set(step, record);
    return { ...taken, isInDoubt };
  }

  private isWanted({ block }: Step): boolean {
    return !this.request.isLazy || block === this.request.last;
  }

  private isForced({ block }: Step): boolean {
    return !!this.request.isForced && block === this.request.last;
  }

  /** Looks a step up only if it could be passed over. */
  private async lookUpEarly(step: Step, { world }: Pass): Promise<Lookup | undefined> {
    if (this.isWanted(step) || this.done.has(step)) return undefined;
    return lookUp(new Dependencies(this.surroundings, world, step), this.history.get(step));
  }

  /** A result that needs no run, or the reason for one. */
  private async reuse(
    dependencies: Dependencies,
    isWanted: boolean,
    known?: Lookup,
  ): Promise<Outcome | Lookup> {
    const { step } = dependencies;
    const { store, outside } = this.surroundings;
    const done = this.done.get(step);
    if (done && (await findStateChange(done.record, dependencies)) === undefined) return done;
    const afresh = this.agenda.whyAfresh(step);
    if (afresh) return { reason: afresh };
    if (this.isForced(step)) return { reason: "the cache was ignored" };
    const found = known ?? (await lookUp(dependencies, this.history.get(step)));
    const { record } = found;
    if (!record) return found;
    if (record.hazards && (isWanted || this.agenda.needed.has(step))) {
      if (needsHistory(record.hazards)) await this.demandHistory(step);
      return { reason: `it ${describeHazards(record.hazards)}` };
    }
    if (this.agenda.needed.has(step))
      return { reason: "a chunk below needs a value that was not stored" };
    const output = loadOutput(record, step, this.surroundings);
    if (!output || !(record.hazards || (await restoreFiles(record, outside, store)))) {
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
    pass.prepare(step, this.history.get(step));
    let reason = miss.reason as string;
    const { name = "", edited } = miss.obstacle ?? {};
    const copy = edited && store.keepEdited(outside.fileOf(name), edited);
    if (copy) reason += ` (the edited file is kept as ${outside.nameOf(copy)})`;
    if (block) this.request.onRun?.(block, reason);
    const isForced = this.agenda.whyAfresh(step) !== undefined || this.isForced(step);
    const served = block && isForced ? (await lookUp(dependencies, undefined)).record : undefined;
    const withCompiled =
      this.agenda.needCompiledState.has(step) ||
      this.keeper.mayMissCompiledState(dependencies, this.history.get(step));
    try {
      const tracked = await this.keeper.find(world, this.need, withCompiled);
      const { startup } = tracked;
      if (startup !== pass.startup && digestWrites(startup) !== digestWrites(pass.startup))
        throw new StartOver();
      await tracked.kernel.load(notebook);
      const unreadable = this.request.isBuild && tracked.kernel.firstUnreadable?.();
      if (unreadable) throw unreadable;
      if (this.request.signal?.aborted) throw new Interrupted();
      const execution = await this.keeper.execute(tracked, dependencies, work, withCompiled);
      if (
        needsHistory(execution.record.hazards) &&
        !this.keeper.hasRunOnly([...pass.passed, step])
      ) {
        await this.demandHistory(step);
      }
      const { record } = execution;
      const isSurprise = !!served && disagrees(served, execution, step, this.surroundings);
      if (isSurprise || hasDiffered(store.recordsOf(step.key)))
        record.hazards = gatherHazards([...(record.hazards ?? []), { kind: "differed" }]);
      record.run.request = this.id;
      store.addRecord(record);
      this.history.noteRun(record);
      const outcome = { ...execution, status: "ran", reason, isSurprise } as const;
      this.done.set(step, outcome);
      return outcome;
    } catch (error) {
      if (error instanceof RestoreFailed) await this.recover(error, step, world);
      if (error instanceof KernelDied) await this.keeper.stop();
      if (!(error instanceof UserError)) throw error;
      if (this.request.signal?.aborted) throw this.fail(new Interrupted(), block);
      // It may have failed only because a step above was left out.
      if (!(error instanceof KernelDied)) this.agenda.require(pass.doubts.all());
      if (this.request.isBuild && block) await this.keeper.finish();
      throw this.fail(error, block);
    }
  }

  private fail(error: UserError, block: Block | undefined): UserError {
    locateAt(error, this.surroundings.notebook, block);
    if (block) this.request.onFail?.(block, error);
    return error;
  }

  /** Makes the value again; and if that has been tried, does without the cache. */
  private async recover(failure: RestoreFailed, step: Step, world: World): Promise<never> {
    const { needed, needCompiledState } = this.agenda;
    if (failure instanceof CompiledStateMissed && !needCompiledState.has(step)) {
      needCompiledState.add(step);
      throw new StartOver();
    }
    const writer = failure.key && world.values.get(failure.key)?.writer;
    const makers = failure instanceof SharingLost ? failure.makers : writer ? [writer] : [];
    if (makers.some((maker) => maker.block && !needed.has(maker))) {
      for (const maker of makers) this.done.delete(maker);
      this.agenda.require(makers);
    }
    if (this.agenda.afresh?.upTo === step)
      throw new UserError("The cache cannot follow this chunk; build with --no-cache");
    return this.startAfresh(step, "the state above could not be restored");
  }

  private async demandHistory(step: Step): Promise<void> {
    if (
      this.agenda.afresh?.upTo === step ||
      step === this.steps.find(({ block }) => block && hasCode(block))
    )
      return;
    await this.startAfresh(step, `chunk ${step.label} needs all above it to have really run`);
  }

  private async startAfresh(upTo: Step, reason: string): Promise<never> {
    this.agenda.afresh = { upTo, reason };
    this.done.clear();
    await this.keeper.stop();
    throw new StartOver();
  }
}

/** A step that has just run may itself have changed the files that it looked at. */
function findStateChange(record: StepRecord, dependencies: Dependencies): Promise<Key | undefined> {
  const isOwn = (key: Key): boolean =>
    isAboutPath(parseKey(key)) && parseKey(key).name in record.files;
  const reads = Object.fromEntries(entriesOf(record.reads).filter(([key]) => !isOwn(key)));
  return findChange({ ...record, reads }, dependencies);
}
