// A kernel, what state it really holds, and the requests that watch and restore that state.
import { UserError } from "../../server/document/errors";
import type { FileSource } from "../../server/document/model";
import { judgeConduct } from "../cache/conduct";
import { Dependencies } from "../cache/dependencies";
import { entriesOf, isKind, isRestorable, keyOf, type Key } from "../cache/keys";
import { NOTHING_OBSERVED, type Observation, type SavedValues } from "../cache/observation";
import { digestText } from "../cache/outside";
import type { StepRecord } from "../cache/record";
import { recordRun } from "../cache/recording";
import { completeStartup, type StartupFacts } from "../cache/startup";
import type { Step, Surroundings } from "../cache/step";
import { KNITTING_PACKAGES } from "../cache/vocabulary";
import { wordsOf } from "../cache/words";
import { CHAINS, tokenOf, World, type Chain } from "../cache/world";
import { createKernel, startDirectory } from "../kernels/createKernel";
import { fromEmbeddedPath, toEmbeddedPath } from "../kernels/embedded/paths";
import { Interrupted, KernelDied, type BlockOutput, type Kernel } from "../kernels/kernel";
import type { RConnection } from "../kernels/rConnection";
import { planRestore } from "./restorePlan";

/** The process could not be given a value. `key` names it, where one value is to blame. */
export class RestoreFailed extends Error {
  constructor(readonly key?: Key) {
    super(`Cannot restore ${key ?? "the state"}`);
  }
}

export interface Execution {
  record: StepRecord;
  output: BlockOutput;
}

export type Work = (kernel: Kernel) => Promise<BlockOutput>;

interface Ending {
  observation: Observation;
  /** Null where R waits to be told what to save. */
  saved: SavedValues | null;
}

const NO_OUTPUT: BlockOutput = { markdown: "", figures: [], codeFiles: [] };

export class TrackedKernel {
  startup!: StepRecord;
  /** The tokens of the links that it has run. */
  readonly chains: Record<Chain, string[]> = { effects: [], node: [] };
  /** The steps that it has run; undefined once anything was restored instead. */
  journey: Step[] | undefined = [];
  /** A failed step left it in a state that cannot be named. */
  isSpoiled = false;
  /** Key -> hash, for variables, settings, packages and the search path. */
  private readonly held = new Map<Key, string>();
  /** Key -> blob, for the values that came from the store and not from a run in this process. */
  private readonly restored = new Map<Key, string>();
  private r?: RConnection;

  private constructor(
    readonly kernel: Kernel,
    private readonly texts: Map<string, string>,
  ) {}

  /** `onCreate` gets the kernel as soon as it can be interrupted or disposed. */
  static async start(
    surroundings: Surroundings,
    step: Step,
    signal: AbortSignal | undefined,
    onCreate: (kernel: TrackedKernel) => void,
  ): Promise<TrackedKernel> {
    const { notebook, settings } = surroundings;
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
          folders.map((folder) => surroundings.outside.valueOf({ kind: "package", name: folder })),
        ),
      );
    const tracked = new TrackedKernel(
      await createKernel(notebook, { ...settings, files, isTracked: true, onPackages }, signal),
      texts,
    );
    onCreate(tracked);
    await tracked.kernel.load(notebook);
    tracked.r = await tracked.kernel.start();
    const dependencies = new Dependencies(surroundings, new World(), step);
    const { record } = await tracked.finish(dependencies, NO_OUTPUT, Date.now());
    const facts = await tracked.r?.request<StartupFacts>("track_describe");
    await completeStartup(record, facts, startDirectory(notebook.project), dependencies);
    tracked.startup = record;
    return tracked;
  }

  /** Packages cannot be unloaded, and effects cannot be undone. */
  canReach(world: World): boolean {
    const wanted = world.chains.effects.map(({ token }) => token);
    return (
      !this.isSpoiled &&
      this.chains.effects.every((token, index) => token === wanted[index]) &&
      [...this.held.keys()].every(
        (key) => !isKind(key, "loaded") || world.values.get(key)?.hash === this.held.get(key),
      )
    );
  }

  /** Variables are only pointed at their files; R reads one when code first needs it. */
  async restore(world: World, { store }: Surroundings, withPackages = true): Promise<void> {
    if (!this.r) return;
    const plan = planRestore(this.held, world, withPackages, (blob) =>
      this.toR(store.blobFile(blob)),
    );
    if (plan.unrestorable) throw new RestoreFailed(plan.unrestorable);
    if (plan.actions.length === 0) return;
    this.journey = undefined;
    this.isSpoiled = true;
    const loaded = await this.r
      .request<string[]>("track_restore", { actions: plan.actions })
      .catch((error: unknown) => {
        throw error instanceof Interrupted || error instanceof KernelDied
          ? error
          : new RestoreFailed();
      });
    // Loading a saved value can load a package that the world does not have yet.
    for (const name of loaded)
      if (!KNITTING_PACKAGES.has(name)) this.held.set(keyOf("loaded", name), "unknown");
    for (const [key, hash] of plan.held) {
      if (hash === undefined) this.held.delete(key);
      else this.held.set(key, hash);
      const blob = world.values.get(key)?.blob;
      if (blob) this.restored.set(key, blob);
      else this.restored.delete(key);
    }
    this.isSpoiled = false;
  }

  /** Runs one step in the state that `restore` has set up. */
  async execute(dependencies: Dependencies, work: Work): Promise<Execution> {
    this.isSpoiled = true;
    await this.kernel.load(dependencies.surroundings.notebook);
    this.r?.precede("track_begin");
    this.texts.clear();
    const startedAt = Date.now();
    // The host gets ready for the result while R works.
    setImmediate(() => wordsOf(dependencies.step.code));
    const output = await work(this.kernel).catch(async (error: unknown) => {
      if (error instanceof UserError && !(error instanceof KernelDied))
        await this.recover(dependencies);
      throw error;
    });
    return this.finish(dependencies, output, startedAt);
  }

  /** Values are saved in `folder`; after a failure there is none. */
  private async endStep(folder: string | null): Promise<Ending> {
    if (!this.r) return { observation: NOTHING_OBSERVED, saved: { saves: [], absent: [] } };
    const ending = await this.r.request<Ending>("track_end", { folder });
    const { observation } = ending;
    if (observation.lost) throw new RestoreFailed(observation.lost);
    for (const place of [...observation.files, ...observation.listings, ...observation.targets])
      place.path = this.fromR(place.path);
    return ending;
  }

  private async finish(
    dependencies: Dependencies,
    output: BlockOutput,
    startedAt: number,
  ): Promise<Execution> {
    const milliseconds = Date.now() - startedAt;
    const { step, world, surroundings } = dependencies;
    const folder = this.r ? this.toR(surroundings.store.drafts()) : null;
    const ending = await this.endStep(folder);
    const { observation } = ending;
    // R loads a value only when code reads it, which may be long after its blob was checked.
    for (const key of observation.read) {
      const blob = this.restored.get(key);
      if (blob && !(await surroundings.store.hasBlob(blob))) throw new RestoreFailed(key);
    }
    const trace = output.trace ?? { chunks: [] };
    const sourced = output.codeFiles.filter(
      (file) => !this.texts.has(file) && !/(md|NAMESPACE)$/i.test(file),
    );
    const isSection = (file: string): boolean =>
      surroundings.notebook.sections.some((section) => section.file === file);
    const scripts = sourced
      .filter((file) => !isSection(file))
      .map((file) => surroundings.settings.files.read(file) ?? "");
    const conduct = judgeConduct(step, world, observation, trace, scripts);
    const recheck = conduct.usesPackages;
    const saved =
      ending.saved ??
      (await (this.r as RConnection).request<SavedValues>("track_save", { folder, recheck }));
    for (const save of saved.saves) save.file &&= this.fromR(save.file);
    const runtime = await this.kernel.runtime();
    const record = await recordRun(
      {
        output,
        trace,
        observation,
        saved,
        conduct,
        texts: this.texts,
        runtime,
        startedAt,
        milliseconds,
      },
      dependencies,
    );
    for (const [key, value] of entriesOf(record.writes)) {
      this.restored.delete(key);
      if (!value) this.held.delete(key);
      else if (isRestorable(key) || isKind(key, "loaded", "search")) this.held.set(key, value.hash);
    }
    for (const chain of CHAINS) {
      const token = tokenOf(record.writes[keyOf(chain)]);
      if (token) this.chains[chain].push(token);
    }
    if (step.kind !== "startup") this.journey?.push(step);
    this.isSpoiled = false;
    return { record, output };
  }

  /** After a failure, finds out what it changed, so that the process can go on being used. */
  private async recover({ step, world }: Dependencies): Promise<void> {
    const { observation } = await this.endStep(null);
    // What it read may have been changed in place.
    const mayChange = (key: Key): boolean => {
      const value = world.values.get(key);
      return !!(value?.isShared || value?.isLive || observation.hasCompiledCode);
    };
    for (const key of [
      ...observation.changed,
      ...observation.read.filter(mayChange),
      keyOf("search"),
    ])
      this.held.set(key, "unknown");
    for (const { name } of observation.loaded)
      if (!KNITTING_PACKAGES.has(name)) this.held.set(keyOf("loaded", name), "unknown");
    const engine = step.block?.kind === "chunk" ? step.block.engine : "r";
    const chunks = [{ code: "", engine, isEvaluated: true }];
    this.chains.node.push("unknown");
    this.journey = undefined;
    this.isSpoiled = judgeConduct(step, world, observation, { chunks }, []).hasEffect;
  }

  private toR(file: string): string {
    return this.r?.path === "embedded" ? toEmbeddedPath(file) : file;
  }

  private fromR(file: string): string {
    return this.r?.path === "embedded" ? fromEmbeddedPath(file) : file;
  }
}
