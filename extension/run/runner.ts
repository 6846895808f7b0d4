// The scheduler that the editor and the command line share.
import { UserError } from "../../server/document/errors";
import type { Block, Notebook } from "../../server/document/model";
import { Dependencies } from "../cache/dependencies";
import { lookUp } from "../cache/lookup";
import { loadOutput } from "../cache/outputs";
import { Outside } from "../cache/outside";
import { cacheLimit } from "../cache/prune";
import type { Step, Surroundings } from "../cache/step";
import { Store } from "../cache/store";
import { World } from "../cache/world";
import type { BlockOutput, KernelSettings } from "../kernels/kernel";
import { assess, type Assessment } from "./chunkStates";
import { gatherEvidence, type Evidence } from "./evidence";
import { refuseUnrunnable } from "./failures";
import { History } from "./history";
import { ProcessKeeper } from "./processKeeper";
import type { RunRequest, RunResult } from "./request";
import { runSteps } from "./run";
import { blockSteps, startupStep } from "./steps";

export interface RunnerSettings extends KernelSettings {
  /** In megabytes. */
  cacheLimit?: number;
}

/** Takes one call at a time, except that `assess` may overlap a run. */
export class Runner {
  private readonly keeper = new ProcessKeeper();
  private readonly history = new History();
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
    const history = isDraft ? new History() : this.history;
    const { surroundings, steps } = this.prepare(notebook, history);
    this.hasRun = true;
    const interrupt = (): void => this.keeper.interrupt();
    request.signal?.addEventListener("abort", interrupt);
    try {
      return await runSteps(surroundings, steps, this.keeper, history, request);
    } finally {
      request.signal?.removeEventListener("abort", interrupt);
      surroundings.store.flush();
      if (!isDraft) history.save(surroundings, steps);
    }
  }

  async assess(notebook: Notebook): Promise<Map<Block, Assessment>> {
    const { surroundings, steps } = this.prepare(notebook);
    return this.history.asShown(surroundings, await assess(surroundings, steps, this.history));
  }

  /** Undefined unless the cache holds a current result for every step that a run would reach. */
  async evidence(notebook: Notebook): Promise<Evidence | undefined> {
    const { surroundings, steps } = this.prepare(notebook);
    try {
      const dependencies = new Dependencies(surroundings, new World(), startupStep(surroundings));
      const startup = (await lookUp(dependencies, undefined)).record;
      if (!startup) return undefined;
      const runs = [];
      for (const { step, record, state } of (
        await assess(surroundings, steps, this.history)
      ).values()) {
        if (!record || (state !== "fresh" && state !== "unverified")) return undefined;
        const output = loadOutput(record, step, surroundings);
        if (!output) return undefined;
        runs.push({ step, record, output });
        if (record.output.exit !== undefined) break;
      }
      return gatherEvidence(startup, this.history.asRun(surroundings, runs));
    } catch (error) {
      // A bad setting, which a run would report.
      if (error instanceof UserError) return undefined;
      throw error;
    }
  }

  outputOf(notebook: Notebook, { record, step }: Assessment): BlockOutput | undefined {
    return record && loadOutput(record, step, this.surround(notebook));
  }

  blobFile(notebook: Notebook, blob: string): string {
    return this.surround(notebook).store.blobFile(blob);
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
    history = this.history,
  ): { surroundings: Surroundings; steps: Step[] } {
    const surroundings = this.surround(notebook);
    const steps = blockSteps(notebook);
    history.follow(surroundings, steps);
    return { surroundings, steps };
  }

  private surround(notebook: Notebook): Surroundings {
    const { settings } = this;
    const { root } = notebook.project;
    if (this.store?.root !== root) {
      void this.store?.dispose();
      this.store = new Store(root, cacheLimit(settings.cacheLimit));
    }
    return {
      notebook,
      settings,
      store: this.store,
      outside: new Outside(root, this.store.hashes, settings.files),
    };
  }
}
