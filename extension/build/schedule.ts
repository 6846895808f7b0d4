// Runs several notebooks: writers before their readers, and a few at a time.
import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { Interrupted } from "../kernels/kernel";
import { describeEdition } from "../project/editions";
import { warn, type OnProgress } from "../run/progress";
import type { Knitted } from "../run/results";
import { localExecutor, RunLost, type Executed, type Executor, type Task } from "./executor";
import { findNeeds, findTraffic, sortByNeeds, type FileTraffic } from "./order";
import { VariantTurns } from "./variantTurns";

export interface Built extends Partial<Pick<Knitted, "chunks" | "runtime" | "error">> {
  notebook: Notebook;
  /** `skipped` waits for one that failed. */
  status: "built" | "current" | "failed" | "skipped";
  output?: string;
  /** Why it was outdated. */
  reason?: string;
}

export interface ScheduleOptions {
  jobs: number;
  /** By default, this machine. */
  executor?: Executor;
  signal?: AbortSignal;
  onProgress?: (notebook: Notebook, ...progress: Parameters<OnProgress>) => void;
  onDone?: (built: Built, finished: number) => void;
}

export interface Turn {
  /** What the work has found out so far. It stays `failed` if the work throws. */
  built: Built;
  /** Its last run is not to be believed, however current it seems. */
  mustRun: boolean;
  /** Rejects if the run fails. */
  knit(): Promise<Executed>;
  onProgress: OnProgress;
}

export interface Work {
  taskOf(notebook: Notebook): Task;
  /** May be called again for a notebook that turns out to have gone too early. */
  take(notebook: Notebook, turn: Turn): Promise<"built" | "current">;
  /** Nothing starts after a failure. */
  stopsAtFailure?: boolean;
}

/** In the order given. */
export function schedule(
  notebooks: Notebook[],
  work: Work,
  options: ScheduleOptions,
): Promise<Built[]> {
  return new Schedule(notebooks, work, options).run();
}

class Schedule {
  private readonly results = new Map<Notebook, Built>();
  private readonly traffic = new Map<Notebook, FileTraffic>();
  /** A count of starts and ends, which orders them. */
  private clock = 0;
  private readonly startedAt = new Map<Notebook, number>();
  private readonly wroteAt = new Map<Notebook, number>();
  private readonly executor: Executor;
  private readonly turns = new VariantTurns(this.traffic, (notebook, file) =>
    warn(this.progressOf(notebook), {
      message: `its variants all write ${displayPath(file, notebook.project.root)}, so they run one after another`,
      location: { file: notebook.document.file, line: 1 },
    }),
  );
  /** Has the round look again at what can start. */
  private wake = (): void => undefined;

  constructor(
    private readonly notebooks: Notebook[],
    private readonly work: Work,
    private readonly options: ScheduleOptions,
  ) {
    this.executor = options.executor ?? localExecutor;
    for (const notebook of notebooks)
      this.traffic.set(
        notebook,
        notebooks.length > 1 ? findTraffic(notebook) : { reads: new Set(), writes: new Set() },
      );
  }

  async run(): Promise<Built[]> {
    // Only a run reveals a computed path, so a reader may turn out to have gone too early.
    for (
      let due = this.notebooks, round = 0;
      due.length > 0 && !this.options.signal?.aborted && !this.isStopped();
      round++
    ) {
      if (round > this.notebooks.length)
        throw new UserError("The notebooks keep changing each other's inputs.");
      await this.runRound(due);
      due = [...new Set([...this.findTooEarly(), ...this.turns.disturbed])];
    }
    return this.notebooks.flatMap((notebook) => this.results.get(notebook) ?? []);
  }

  private isStopped(): boolean {
    return !!this.work.stopsAtFailure && [...this.results.values()].some(({ error }) => error);
  }

  private async runRound(due: Notebook[]): Promise<void> {
    const needs = findNeeds(this.traffic);
    const neededBy = (notebook: Notebook): Notebook[] => [...(needs.get(notebook)?.keys() ?? [])];
    const { order, cycles } = sortByNeeds(needs);
    const waiting = new Set(order.filter((each) => due.includes(each) && !cycles.has(each)));
    for (const [notebook, error] of cycles) {
      this.startedAt.set(notebook, Infinity);
      this.turns.disturbed.delete(notebook);
      if (this.results.get(notebook)?.error?.message !== error.message)
        this.finish({ notebook, status: "failed", error });
    }
    const begun = [...waiting].filter((notebook) =>
      this.executor.isUnderWay(notebook, this.work.taskOf(notebook)),
    );
    const running = new Map<Notebook, Promise<void>>();
    const hasInputs = (notebook: Notebook): boolean =>
      !neededBy(notebook).some((other) => running.has(other) || waiting.has(other));
    const findNext = (): Notebook | undefined => {
      if (running.size >= this.options.jobs) return undefined;
      // What another command began counts towards the limit, even before it is picked up.
      const left = begun.filter((notebook) => waiting.has(notebook));
      const isFull = running.size > 0 && running.size + left.length >= this.options.jobs;
      const isReady = (notebook: Notebook): boolean =>
        hasInputs(notebook) && this.mayJoin(notebook, [...running.keys()]);
      return left.find(hasInputs) ?? (isFull ? undefined : [...waiting].find(isReady));
    };
    while ((waiting.size > 0 && !this.isStopped()) || running.size > 0) {
      const next = this.isStopped() ? undefined : findNext();
      if (!next) {
        await Promise.race([...running.values(), new Promise<void>((wake) => (this.wake = wake))]);
        continue;
      }
      waiting.delete(next);
      const taking = this.take(next, neededBy(next)).then((built) => this.finish(built));
      running.set(
        next,
        taking.finally(() => running.delete(next)),
      );
    }
  }

  /** On one machine, variants go one after another, so that each finds in the cache what they share. */
  private mayJoin(notebook: Notebook, running: Notebook[]): boolean {
    const others = running.filter(({ document }) => document.file === notebook.document.file);
    if (others.length === 0) return true;
    const usesCache = this.work.taskOf(notebook).mode === "build";
    return this.executor.isCluster && this.turns.mayJoin(notebook, others, usesCache);
  }

  private finish(built: Built): void {
    if (built.status === "current" && this.results.get(built.notebook)?.status === "built") return;
    this.results.set(built.notebook, built);
    this.options.onDone?.(built, this.results.size);
  }

  private progressOf(notebook: Notebook): OnProgress {
    return (...progress) => this.options.onProgress?.(notebook, ...progress);
  }

  private async take(notebook: Notebook, needed: Notebook[]): Promise<Built> {
    this.startedAt.set(notebook, ++this.clock);
    const mustRun = this.turns.disturbed.delete(notebook);
    const blocker = needed.find((other) => this.results.get(other)?.error);
    if (blocker) {
      const message = `It was not built, because it needs ${describeEdition(blocker, notebook.project.root)}`;
      return {
        notebook,
        status: "skipped",
        error: new UserError(message, { file: notebook.document.file, line: 1 }),
      };
    }
    const built: Built = { notebook, status: "failed" };
    try {
      if (this.options.signal?.aborted) throw new Interrupted();
      const knit = (): Promise<Executed> => this.knit(built, needed, mustRun);
      const turn = { built, mustRun, knit, onProgress: this.progressOf(notebook) };
      const status = await this.work.take(notebook, turn);
      return { ...built, status };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      if (error instanceof RunLost) this.startedAt.set(notebook, Infinity);
      return { ...built, error };
    }
  }

  private async knit(built: Built, needed: Notebook[], isAfresh: boolean): Promise<Executed> {
    const { notebook } = built;
    const task = this.work.taskOf(notebook);
    const mode = isAfresh && task.mode === "build" ? "buildAfresh" : task.mode;
    const onShared = (files: string[]): void => {
      this.turns.noteShared(notebook, files);
      this.wake();
    };
    const { signal } = this.options;
    const context = { needed, signal, onShared, onProgress: this.progressOf(notebook) };
    const knitted = await this.executor
      .knit(notebook, { ...task, mode }, context)
      .finally(() => this.turns.noteShared(notebook, []));
    Object.assign(built, { chunks: knitted.chunks, runtime: knitted.runtime });
    // It may have failed for want of anything that has been written since.
    if (knitted.error && knitted.isPickedUp) this.startedAt.set(notebook, 0);
    if (knitted.error) throw knitted.error;
    this.learn(notebook, knitted);
    if (this.executor.isCluster) this.turns.noteRun(notebook, knitted);
    return knitted;
  }

  private learn(notebook: Notebook, { runRecords }: Knitted): void {
    const { reads, writes } = this.traffic.get(notebook) as FileTraffic;
    const fileOf = (name: string): string => path.resolve(notebook.project.root, name);
    const earlier = new Set(writes);
    for (const { record } of runRecords?.steps ?? []) {
      for (const [name, state] of Object.entries(record.files))
        if (state !== "directory") writes.add(fileOf(name));
      for (const key of Object.keys(record.reads))
        if (/^(file|text):/.test(key)) reads.add(fileOf(key.slice(5)));
    }
    for (const file of writes) reads.delete(file);
    const hasRun = runRecords?.steps.some(({ isCached }) => !isCached) ?? true;
    if (writes.size > 0 && (hasRun || writes.size > earlier.size || !this.wroteAt.has(notebook)))
      this.wroteAt.set(notebook, ++this.clock);
  }

  private findTooEarly(): Notebook[] {
    const needs = findNeeds(this.traffic);
    const due = new Set(
      this.notebooks.filter((notebook) => {
        // A run that failed does not tell what it missed.
        const hasFailed = this.results.get(notebook)?.status === "failed";
        const writers = hasFailed ? this.notebooks : [...(needs.get(notebook)?.keys() ?? [])];
        return writers.some(
          (other) =>
            other !== notebook &&
            (this.wroteAt.get(other) ?? 0) > (this.startedAt.get(notebook) ?? 0),
        );
      }),
    );
    for (const notebook of due)
      for (const [reader, writers] of needs)
        if (writers.has(notebook) && this.results.get(reader)?.status === "skipped")
          due.add(reader);
    return [...due];
  }
}
