// A kernel, and the requests that watch its state and restore it.
import { UserError } from "../../../server/base/errors";
import type { FileSource } from "../../../server/document/model";
import { createKernel, startDirectory } from "../../kernels/createKernel";
import { findR } from "../../kernels/findR";
import { Interrupted, KernelDied, type BlockOutput, type Kernel } from "../../kernels/kernel";
import { needsR } from "../../kernels/needsR";
import { Watcher } from "../../watcher/watcher";
import { Dependencies } from "../dependencies";
import { digestText } from "../diskInputs";
import { needsHistory } from "../hazards";
import { inferEffects, type InferredEffects } from "../inferredEffects";
import { keyOf } from "../keys";
import { NOTHING_OBSERVED, type Observation } from "../observation";
import { prehashPackages } from "../prehash";
import type { StepRecord } from "../record";
import { recordWatched } from "../programs/recordWatched";
import type { FinishedStep } from "../recording";
import { storeValues, type KnownPieces } from "../savedValues";
import { findChangedInPlace } from "../sharing";
import { completeStartup, type StartupFacts } from "../startup";
import { StateHashes } from "../stateHashes";
import type { RunContext, Step } from "../step";
import { Vocabularies } from "../vocabularies";
import { CompiledStateMissed, PackagesMissed, ProcessState, RestoreFailed } from "./processState";
import { planRestore, type Extent } from "./restorePlan";
import { NOTHING_SAVED, TrackerLink, type Ending } from "./trackerLink";
import { changesPackages, hasMissedPackages } from "./withoutPackages";

export interface Execution {
  record: StepRecord;
  output: BlockOutput;
}

export type Work = (kernel: Kernel) => Promise<BlockOutput>;

const NO_OUTPUT: BlockOutput = { markdown: "", figures: [], codeFiles: [] };

export class TrackedKernel {
  startup!: StepRecord;
  readonly actual = new ProcessState();
  private readonly pieces: KnownPieces = new Map();
  /** The last restore left them out. */
  private lacksPackages = false;
  /** Absent in a kernel without R. */
  private link?: TrackerLink;

  private constructor(
    readonly kernel: Kernel,
    private readonly texts: Map<string, string>,
    private readonly watcher: Watcher | undefined,
  ) {}

  /** `onCreate` gets the kernel as soon as it can be interrupted or disposed. */
  static async start(
    context: RunContext,
    step: Step,
    signal: AbortSignal | undefined,
    onCreate: (kernel: TrackedKernel) => void,
  ): Promise<TrackedKernel> {
    const { notebook, settings } = context;
    const texts = new Map<string, string>();
    const files: FileSource = {
      read(file) {
        const text = settings.files.read(file);
        if (!texts.has(file)) texts.set(file, digestText(text));
        return text;
      },
      troubleWith: settings.files.troubleWith,
    };
    // The start's record needs their hashes, which the store then remembers.
    const onPackages = (folders: string[]): void =>
      void setImmediate(() =>
        Promise.allSettled(
          folders.map((folder) => context.disk.valueOf({ kind: "package", name: folder })),
        ),
      );
    const isWatchable = !settings.terminal && needsR(notebook) && findR(settings.r);
    const watcher = isWatchable ? await Watcher.create() : undefined;
    const variables = { ...settings.variables, ...watcher?.variables };
    const tracking = { ...settings, files, isTracked: true, onPackages, variables };
    const kernel = await createKernel(notebook, tracking, signal).catch(async (error: unknown) => {
      await watcher?.dispose();
      throw error;
    });
    const tracked = new TrackedKernel(kernel, texts, watcher);
    onCreate(tracked);
    await tracked.kernel.load(notebook);
    const r = await tracked.kernel.start();
    tracked.link = r && new TrackerLink(r);
    const dependencies = new Dependencies(context, new StateHashes(), step);
    const { record } = await tracked.finish(dependencies, NO_OUTPUT, Date.now());
    const facts = await r?.request<StartupFacts>("track_describe");
    await completeStartup(record, facts, startDirectory(notebook.project), dependencies);
    tracked.startup = record;
    return tracked;
  }

  /** Variables are only pointed at their files; R reads one when code first needs it. */
  async restore(state: StateHashes, { store }: RunContext, extent: Extent): Promise<void> {
    const { link, actual } = this;
    if (!link) return;
    this.lacksPackages = extent === "base";
    if (this.lacksPackages) actual.journey = undefined;
    actual.dropStraySharers(state);
    const plan = planRestore(actual.held, state, extent, (blob) => link.toR(store.blobFile(blob)));
    if (plan.unrestorable) throw new RestoreFailed(plan.unrestorable);
    if (plan.actions.length === 0) return;
    actual.journey = undefined;
    actual.isSpoiled = true;
    const loaded = await link.r
      .request<string[]>("track_restore", { actions: plan.actions })
      .catch((error: unknown) => {
        throw error instanceof Interrupted || error instanceof KernelDied
          ? error
          : new RestoreFailed();
      });
    actual.noteRestore(plan, loaded, state);
    actual.isSpoiled = false;
  }

  /** Runs one step in the state that `restore` has set up. */
  async track(dependencies: Dependencies, work: Work): Promise<Execution> {
    this.actual.isSpoiled = true;
    await this.kernel.load(dependencies.context.notebook);
    this.link?.r.precede("track_begin");
    this.texts.clear();
    const startedAt = Date.now();
    // The host gets ready for the result while R works.
    setImmediate(() => void prehashPackages(dependencies).catch(() => undefined));
    const output = await work(this.kernel).catch(async (error: unknown) => {
      if (error instanceof UserError && !(error instanceof KernelDied))
        await this.recover(dependencies, error instanceof Interrupted);
      throw error;
    });
    return this.finish(dependencies, output, startedAt);
  }

  async dispose(): Promise<void> {
    await this.kernel.dispose();
    await this.watcher?.dispose();
  }

  private async endStep(folder: string | null): Promise<Ending> {
    return (
      (await this.link?.end(folder)) ?? { observation: NOTHING_OBSERVED, saved: NOTHING_SAVED }
    );
  }

  private async finish(
    dependencies: Dependencies,
    output: BlockOutput,
    startedAt: number,
  ): Promise<Execution> {
    const milliseconds = Date.now() - startedAt;
    const { step, state, context } = dependencies;
    const { store } = context;
    const ending = await this.endStep(this.link ? store.drafts() : null);
    const { observation } = ending;
    if (this.lacksPackages) {
      if (changesPackages(observation)) throw new PackagesMissed();
      observation.search = [];
    }
    this.checkCompiledState(observation, state);
    // R loads a value only when code reads it, which may be long after its blob was checked.
    for (const key of observation.read) {
      for (const blob of this.actual.restored.get(key) ?? [])
        if (!(await store.hasBlob(blob))) throw new RestoreFailed(key);
    }
    const trace = output.trace ?? { chunks: [] };
    const scripts = this.readScripts(output, context);
    // The trace has the statements that ran.
    const ran = output.part ? { ...step, code: [] } : step;
    const inferred = inferEffects(ran, state, observation, trace, scripts);
    const values = await this.takeValues(ending, inferred, dependencies);
    const runtime = await this.kernel.runtime();
    const facts = { output, trace, observation, inferred, runtime, startedAt, milliseconds };
    const known = {
      texts: this.texts,
      vocabularies: this.link?.vocabularies ?? new Vocabularies(),
    };
    const finished = { ...facts, ...values, ...known };
    const { record, output: shown } = await recordWatched(finished, dependencies, this.watcher);
    if (this.lacksPackages && hasMissedPackages(record, state, this.actual.held))
      throw new PackagesMissed();
    this.actual.noteRun(step, record);
    this.actual.isSpoiled = false;
    return { record, output: shown };
  }

  private checkCompiledState({ compiled }: Observation, state: StateHashes): void {
    if (!compiled.every(({ name }) => this.actual.hasCompiledState(keyOf("compiled", name), state)))
      throw new CompiledStateMissed();
  }

  /** The text of the files that the step sourced. */
  private readScripts({ codeFiles }: BlockOutput, { notebook, settings }: RunContext): string[] {
    return codeFiles
      .filter((file) => !this.texts.has(file) && !/(md|NAMESPACE)$/i.test(file))
      .filter((file) => !notebook.sections.some((section) => section.file === file))
      .map((file) => settings.files.read(file) ?? "");
  }

  /** Stores what the step changed, with the variables that share memory with any of it. */
  private async takeValues(
    { observation, saved }: Ending,
    inferred: InferredEffects,
    { state, context: { store } }: Dependencies,
  ): Promise<Pick<FinishedStep, "stored" | "changedInPlace">> {
    const link = this.link as TrackerLink;
    const { usesPackages } = inferred;
    const storing = { ...observation, usesPackages, pieces: this.pieces };
    saved ??= await link.save(store.drafts(), usesPackages, observation);
    const stored = await storeValues(saved, store, storing);
    const changedInPlace = findChangedInPlace(observation, stored, inferred, state);
    for (const key of changedInPlace) this.actual.checkSharing(key, state);
    const others = new Set(changedInPlace.flatMap((key) => state.families.relativesOf(key)));
    const unsaved = [...others].filter((key) => !stored.values.has(key));
    if (unsaved.length > 0) {
      const more = await link.saveOthers(store.drafts(), unsaved, observation);
      await storeValues(more, store, storing, stored);
      const keys = more.saves.flatMap(({ members }) => members.map(({ key }) => key));
      observation.read = [...new Set([...observation.read, ...keys])];
    }
    // A piece may have gone from the store.
    if (stored.hasFailed) await link.r.request("forget_pieces");
    return { stored, changedInPlace };
  }

  /** After a failure, finds out what it changed, so that the process can go on being used. */
  private async recover({ step, state }: Dependencies, isInterrupted: boolean): Promise<void> {
    const { observation } = await this.endStep(null);
    const engine = step.block?.kind === "chunk" ? step.block.engine : "r";
    const chunks = [{ code: "", engine, isEvaluated: true }];
    const inferred = inferEffects(step, state, observation, { chunks }, []);
    // It may have failed only for lack of what a restore cannot bring back.
    if (!isInterrupted) {
      if (this.lacksPackages) throw new PackagesMissed();
      this.checkCompiledState(observation, state);
      const looksBack = needsHistory([...observation.hazards, ...inferred.hazards]);
      if (looksBack && !this.actual.journey) throw new RestoreFailed();
    }
    this.actual.noteFailure(observation, state);
    this.actual.isSpoiled = inferred.hasEffect || inferred.addsOutsideCode;
  }
}
