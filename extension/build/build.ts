// Builds several notebooks: writers before their readers, and a few at a time.
import path from "node:path";
import { UserError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { firstFormatOf } from "../kernels/formats/request";
import { Interrupted } from "../kernels/kernel";
import { knitDocument, type KnittedDocument } from "../page/knitDocument";
import { describeEdition } from "../project/editions";
import { pageFile } from "../project/layout";
import { knitNotebook } from "../run/knit";
import type { OnProgress } from "../run/progress";
import type { KnitOptions, Knitted } from "../run/results";
import { findNeeds, findTraffic, sortByNeeds, type FileTraffic } from "./order";
import { whyOutdated } from "./outdated";
import { writeOutput } from "./output";

export interface BuildOptions extends Pick<KnitOptions, "target" | "format" | "r" | "signal"> {
  /** Without it, every chunk runs, nothing is tracked, and no cache is read or written. */
  useCache?: boolean;
  jobs: number;
  out?: string;
  isOneFile?: boolean;
  /** Leaves current pages as they are. */
  onlyOutdated?: boolean;
  /** Writes the main file in place of `writeOutput`, and gives its path. */
  write?: (knitted: KnittedDocument) => Promise<string>;
  onProgress?: (notebook: Notebook, ...progress: Parameters<OnProgress>) => void;
  onDone?: (built: Built, finished: number) => void;
}

export interface Built extends Partial<Pick<Knitted, "chunks" | "runtime" | "error">> {
  notebook: Notebook;
  /** `skipped` waits for one that failed. */
  status: "built" | "current" | "failed" | "skipped";
  output?: string;
  /** Why it was outdated. */
  reason?: string;
}

/** In the order given. */
export function buildAll(notebooks: Notebook[], options: BuildOptions): Promise<Built[]> {
  return new Build(notebooks, options).run();
}

class Build {
  private readonly results = new Map<Notebook, Built>();
  private readonly traffic = new Map<Notebook, FileTraffic>();
  /** A count of starts and ends, which orders them. */
  private clock = 0;
  private readonly startedAt = new Map<Notebook, number>();
  private readonly wroteAt = new Map<Notebook, number>();

  constructor(
    private readonly notebooks: Notebook[],
    private readonly options: BuildOptions,
  ) {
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
      due.length > 0 && !this.options.signal?.aborted;
      round++
    ) {
      if (round > this.notebooks.length)
        throw new UserError("The notebooks keep changing each other's inputs.");
      await this.runRound(due);
      due = this.findTooEarly();
    }
    return this.notebooks.flatMap((notebook) => this.results.get(notebook) ?? []);
  }

  private async runRound(due: Notebook[]): Promise<void> {
    const needs = findNeeds(this.traffic);
    const { order, cycles } = sortByNeeds(needs);
    const waiting = order.filter((notebook) => due.includes(notebook) && !cycles.has(notebook));
    for (const [notebook, error] of cycles) {
      this.startedAt.set(notebook, Infinity);
      if (this.results.get(notebook)?.error?.message !== error.message)
        this.finish({ notebook, status: "failed", error });
    }
    const running = new Map<Notebook, Promise<void>>();
    // Variants go one after another, so that each finds in the cache what they share.
    const isReady = (notebook: Notebook): boolean =>
      ![...running.keys()].some(({ document }) => document.file === notebook.document.file) &&
      ![...(needs.get(notebook)?.keys() ?? [])].some(
        (other) => running.has(other) || waiting.includes(other),
      );
    while (waiting.length > 0 || running.size > 0) {
      const next = running.size < this.options.jobs ? waiting.findIndex(isReady) : -1;
      if (next < 0) await Promise.race(running.values());
      for (const notebook of next < 0 ? [] : waiting.splice(next, 1)) {
        const building = this.build(notebook, [...(needs.get(notebook)?.keys() ?? [])]);
        running.set(
          notebook,
          building.then((built) => this.finish(built)).finally(() => running.delete(notebook)),
        );
      }
    }
  }

  private finish(built: Built): void {
    if (built.status === "current" && this.results.get(built.notebook)?.status === "built") return;
    this.results.set(built.notebook, built);
    this.options.onDone?.(built, this.results.size);
  }

  private async build(notebook: Notebook, needed: Notebook[]): Promise<Built> {
    const { target, r, useCache, signal, out, isOneFile, onlyOutdated, write } = this.options;
    const asked = this.options.format;
    const format = asked?.kind === "first" ? firstFormatOf(notebook) : asked;
    const onProgress: OnProgress = (...progress) =>
      this.options.onProgress?.(notebook, ...progress);
    this.startedAt.set(notebook, ++this.clock);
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
      if (signal?.aborted) throw new Interrupted();
      built.reason = onlyOutdated ? await whyOutdated(notebook, { r, format }) : undefined;
      if (onlyOutdated && !built.reason)
        return { notebook, status: "current", output: pageFile(notebook) };
      const { variant, document } = notebook;
      const run = { r, signal, onProgress, mode: useCache ? "build" : "plain" } as const;
      const knitted = await (target === "md"
        ? knitNotebook(document.file, { ...run, target, variant })
        : knitDocument(notebook, { ...run, format, out: out && path.resolve(out), isOneFile }));
      Object.assign(built, { chunks: knitted.chunks, runtime: knitted.runtime });
      if (knitted.error) throw knitted.error;
      this.learn(notebook, knitted);
      const output = await (write?.(knitted) ?? writeOutput(knitted, { target, out, onProgress }));
      return { ...built, status: "built", output };
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return { ...built, error };
    }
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
