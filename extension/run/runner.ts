// The scheduler that the editor and the command line share.
import { UserError } from "../../server/base/errors";
import type { Block, Notebook } from "../../server/document/model";
import {
  cacheLimit,
  NotebookCache,
  ProcessKeeper,
  restoreForConsole,
  Store,
  type ConsoleState,
  type Step,
} from "../cache";
import type { BlockOutput, KernelSettings } from "../kernels/kernel";
import type { Terminal } from "../kernels/rConnection";
import { findChunkStates, type ChunkState } from "./chunkStates";
import { refuseUnrunnable } from "./failures";
import { LastRecords } from "./lastRecords";
import type { RunRequest, RunResult } from "./request";
import { isCurrent } from "./results";
import { runSteps } from "./run";
import { gatherRecords, type RunRecords } from "./runRecords";
import { blockSteps, startupStep } from "./steps";

export interface RunnerSettings extends KernelSettings {
  /** In megabytes. */
  cacheLimit?: number;
}

/** Takes one call at a time, except that `findChunkStates` may overlap a run. */
export class Runner {
  private readonly keeper = new ProcessKeeper();
  private readonly lastRecords = new LastRecords();
  private store?: Store;
  private hasRun = false;

  constructor(private readonly settings: RunnerSettings) {}

  /** Why the cache could not be written, if it could not. */
  get trouble(): string | undefined {
    return this.store?.trouble;
  }

  /** A `draft` is a passing copy of the notebook, which leaves no mark on its history. */
  async run(notebook: Notebook, request: RunRequest, isDraft = false): Promise<RunResult> {
    refuseUnrunnable(notebook, this.settings.params);
    const lastRecords = isDraft ? new LastRecords() : this.lastRecords;
    const { cache, steps } = this.prepare(notebook, lastRecords);
    this.hasRun = true;
    const interrupt = (): void => this.keeper.interrupt();
    request.signal?.addEventListener("abort", interrupt);
    try {
      return await runSteps(cache, steps, this.keeper, lastRecords, request);
    } finally {
      request.signal?.removeEventListener("abort", interrupt);
      cache.store.flush();
      if (!isDraft) lastRecords.save(cache, steps);
      await cache.store.settle();
    }
  }

  async findChunkStates(notebook: Notebook): Promise<Map<Block, ChunkState>> {
    const { cache, steps } = this.prepare(notebook);
    return this.lastRecords.asShown(cache, await findChunkStates(cache, steps, this.lastRecords));
  }

  /** Undefined unless the cache holds a current result for every step that a run would reach. */
  async runRecords(notebook: Notebook): Promise<RunRecords | undefined> {
    const { cache, steps } = this.prepare(notebook);
    try {
      const startup = (await cache.lookUp(startupStep(cache))).record;
      if (!startup) return undefined;
      const runs = [];
      for (const { step, record, state } of (
        await findChunkStates(cache, steps, this.lastRecords)
      ).values()) {
        if (!record || !isCurrent(state)) return undefined;
        const output = cache.outputOf(record, step);
        if (!output) return undefined;
        runs.push({ step, record, output });
        if (record.output.exit !== undefined) break;
      }
      return gatherRecords(startup, this.lastRecords.asRun(cache, runs));
    } catch (error) {
      // A bad setting, which a run would report.
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  outputOf(notebook: Notebook, { record, step }: ChunkState): BlockOutput | undefined {
    return record && this.cacheOf(notebook).outputOf(record, step);
  }

  /** Starts a process apart from this runner's own. */
  restoreForConsole(
    notebook: Notebook,
    runs: Parameters<typeof restoreForConsole>[2],
    terminal: Terminal,
    patience: number,
  ): Promise<ConsoleState> {
    const cache = new NotebookCache(
      notebook,
      { ...this.settings, terminal },
      this.cacheOf(notebook).store,
    );
    return restoreForConsole(cache, startupStep(cache), runs, patience);
  }

  blobFile(notebook: Notebook, blob: string): string {
    return this.cacheOf(notebook).store.blobFile(blob);
  }

  /** Prunes the cache if it has grown. Merely looking at a notebook writes nothing. */
  tidy(): void {
    if (this.hasRun) this.store?.tidy();
  }

  /** The next run starts a new process. */
  stop(): Promise<void> {
    return this.keeper.stop();
  }

  async dispose(): Promise<void> {
    const stopping = this.stop();
    this.tidy();
    await stopping;
    await this.store?.dispose();
  }

  private prepare(
    notebook: Notebook,
    lastRecords = this.lastRecords,
  ): { cache: NotebookCache; steps: Step[] } {
    const cache = this.cacheOf(notebook);
    const steps = blockSteps(notebook);
    lastRecords.follow(cache, steps);
    return { cache, steps };
  }

  private cacheOf(notebook: Notebook): NotebookCache {
    const { settings } = this;
    const { root } = notebook.project;
    if (this.store?.root !== root) {
      void this.store?.dispose();
      this.store = new Store(root, cacheLimit(settings.cacheLimit));
    }
    return new NotebookCache(notebook, settings, this.store);
  }
}
