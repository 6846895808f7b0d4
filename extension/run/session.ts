import { UserError } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import type { Block, FileSource, Notebook, Variant } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { describeHazards } from "../cache/hazards";
import { whyAlwaysSlow, type StepRecord } from "../cache/record";
import type { FormatChoice } from "../kernels/formats/request";
import { Interrupted, type BlockOutput, type Runtime } from "../kernels/kernel";
import type { RValue, Terminal } from "../kernels/rConnection";
import { plainOutput } from "../kernels/prose";
import type { ChunkState } from "./chunkStates";
import { DataView } from "./dataView";
import { byRealPaths } from "./links";
import { appendLiveText } from "./liveText";
import { answerLook } from "./looks";
import { matchBlocks } from "./matchBlocks";
import type { Mode } from "./mode";
import { describeProvenance } from "./provenance";
import type { RunRequest, Watchers } from "./request";
import { withPlainTables } from "./pagedTables";
import type { BlockView, Provenance } from "./results";
import { Runner } from "./runner";
import type { RunRecords } from "./runRecords";
import {
  runSelectedCode,
  type ChunkDraft,
  type SelectedCode,
  type SelectionResult,
  type SelectionWatchers,
} from "./selection";
import { hasCode } from "./steps";
import { listVariables, type Variable } from "./variables";

export interface SessionSettings {
  r?: string;
  format?: FormatChoice;
  variant?: Variant;
  files: FileSource;
  /** In megabytes. */
  cacheLimit?: number;
}

/** What is shown of a block. It is kept across edits. */
interface Slot extends Omit<BlockView, "block"> {
  activity?: "queued" | "running";
  /** The record behind `output`. */
  record?: StepRecord;
  /** The text that the state was found for, or that failed. */
  text?: string;
  /** When the last request that reached it ran it, unless that took it from the cache. */
  ranAt?: number;
  /** Its state's basis just after it failed. The error stands while that does. */
  failedOn?: string;
}

/** Pruning reads the whole store, so it waits for a pause. */
const TIDY_DELAY_MS = 5000;

/** A flood of text must leave the editor time for the user, who will want to interrupt it. */
const TEXT_DELAY_MS = 30;

const SUPERSEDED = Symbol();

class TooSlow extends Error {}

type Failure = Promise<UserError | undefined>;

/** The one owner of an open notebook's process and results. */
export class NotebookSession {
  /** Set by the first run. */
  runtime: Runtime | undefined;
  private readonly runner: Runner;
  private readonly slots = new WeakMap<Block, Slot>();
  private chunkStates = new Map<Block, ChunkState>();
  private refreshing: Promise<void> = Promise.resolve();
  private revision = 0;
  private updates = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private requests = 0;
  private tidying?: NodeJS.Timeout;
  private announcing?: NodeJS.Immediate;
  private announcingText?: NodeJS.Timeout;
  private cancellation = new AbortController();
  /** Set while a selection, or the statements above it, are running. */
  private onLook?: (look: RValue) => RValue;
  private readonly listeners = new Set<() => void>();

  /** Shows what the cache holds, by real paths. It starts no process and writes nothing. */
  static async open(file: string, settings: SessionSettings): Promise<NotebookSession> {
    await loadRParser();
    const real = { ...settings, files: byRealPaths(settings.files, file) };
    const session = new NotebookSession(resolve(realLocation(file), real), real);
    void session.refreshStates();
    return session;
  }

  private constructor(
    public notebook: Notebook,
    private readonly settings: SessionSettings,
  ) {
    this.runner = new Runner({
      ...settings,
      params: settings.variant?.params,
      target: "html",
      onLook: (look) => this.onLook?.(look),
    });
    for (const block of notebook.document.blocks) this.slots.set(block, { state: "not-run" });
  }

  /** Why results could not be stored, if they could not. */
  get cacheTrouble(): string | undefined {
    return this.runner.trouble;
  }

  get busy(): boolean {
    return this.requests > 0;
  }

  onChange(listener: () => void): { dispose(): void } {
    this.listeners.add(listener);
    return { dispose: () => this.listeners.delete(listener) };
  }

  /** Takes in edits and file changes. The states are right once the promise is settled. */
  update(): Promise<void> {
    this.updates++;
    this.reread();
    this.changed();
    return this.refreshStates();
  }

  views(): BlockView[] {
    return this.notebook.document.blocks.map((block): BlockView => {
      if (!hasCode(block)) return { block, state: "fresh", output: plainOutput(block) };
      const { activity, state, reason, output, liveText, error, milliseconds, text } =
        this.slotOf(block);
      const shown = {
        block,
        output: output && withPlainTables(output),
        liveText,
        error,
        milliseconds,
      };
      if (activity || error) return { ...shown, state: activity ?? "failed" };
      const isEdited = output && block.kind === "chunk" && text !== block.lines.join("\n");
      if (isEdited) return { ...shown, state: "stale", reason: "its code or options changed" };
      const isWaiting = (state === "stale" || state === "not-run") && this.slotOf(block).isWaiting;
      const { record } = this.slotOf(block);
      return { ...shown, state, reason, isWaiting, whyAlwaysSlow: record && whyAlwaysSlow(record) };
    });
  }

  /** Undefined for a block that has never run. */
  provenance(block: Block): Provenance | undefined {
    return describeProvenance(block, this.chunkStates, this.notebook, this.slots.get(block)?.ranAt);
  }

  /** Brings up to date what the block at `line` needs, and then the block. */
  runChunk(line: number, { ignoringCache = false } = {}): Failure {
    const isAt = (block: Block): boolean => block.startLine <= line && line <= block.endLine;
    return this.request(isAt, ignoringCache ? "chunkAfresh" : "chunk");
  }

  runAbove(line: number): Failure {
    return this.request((block) => block.endLine < line, "blocks");
  }

  runAll({ ignoringCache = false } = {}): Failure {
    return this.request(() => true, ignoringCache ? "blocksAfresh" : "blocks");
  }

  /**
   * Runs the blocks that are stale, failed or never run, with what they need. One that last took
   * longer than `patience` milliseconds is left waiting, as are those that need it.
   */
  runStale({ patience = Infinity, lastLine = Infinity } = {}): Failure {
    const slots = new Set<Slot>();
    return this.enqueue(slots, async (signal) => {
      await this.update();
      const isDue = (block: Block): boolean => {
        const { state, error } = this.slotOf(block);
        return block.endLine <= lastLine && (!!error || state === "stale" || state === "not-run");
      };
      for (const slot of this.slotsOf(isDue))
        slots.add(Object.assign(slot, { activity: "queued" }));
      const done: RunRequest["done"] = new Map();
      for (const slot of [...slots]) {
        const { notebook } = this;
        const last = notebook.document.blocks.find((block) => this.slotOf(block) === slot);
        if (!last || !slot.activity) continue;
        const watchers = this.watch(slots, signal);
        const onRun = (block: Block, reason: string, savedMs = 0): void => {
          if ((this.slotOf(block).milliseconds ?? 0) - savedMs > patience) throw new TooSlow();
          watchers.onRun?.(block, reason);
        };
        await this.runner
          .run(notebook, { ...watchers, onRun, last, done, mode: "chunk", signal })
          .catch((error: unknown) => {
            if (!(error instanceof TooSlow)) throw error;
            Object.assign(slot, { isWaiting: true, activity: undefined });
          });
      }
    });
  }

  /** Runs part of a chunk, as `findSelectedCode` gives it, or a draft of one. No block's result changes. */
  async runSelection(
    selected: SelectedCode | ChunkDraft,
    { onText, onWait, viewer }: SelectionWatchers = {},
  ): Promise<SelectionResult> {
    const { notebook, settings } = this;
    let result: SelectionResult = {};
    const error = await this.enqueue(new Set(), async (signal) => {
      result = await runSelectedCode(notebook, selected, settings.files, async (copy) => {
        let output: BlockOutput | undefined;
        const request: RunRequest = {
          ...{ last: copy.last, selection: { above: copy.above }, mode: "chunk", signal },
          onProcess: (runtime) => (this.runtime = runtime),
          onRun: (block) => {
            const isOwn = block === copy.last || block === copy.above;
            const shown = block === copy.last ? viewer : undefined;
            this.onLook = isOwn ? (look) => answerLook(look, shown) : undefined;
            onWait?.(isOwn ? undefined : block);
          },
          onText: (block, text) => block === copy.last && onText?.(text),
          onDone: (_, outcome) => (output = outcome.output),
        };
        await this.runner
          .run(copy.notebook, request, true)
          .finally(() => (this.onLook = undefined));
        return output;
      });
    });
    return error ? { error } : result;
  }

  runRecords(): Promise<RunRecords | undefined> {
    return this.runner.runRecords(this.notebook);
  }

  chunkStateOf(block: Block): ChunkState | undefined {
    return this.chunkStates.get(block);
  }

  restoreForConsole(
    runs: Parameters<Runner["restoreForConsole"]>[1],
    terminal: Terminal,
    patience: number,
  ): ReturnType<Runner["restoreForConsole"]> {
    return this.runner.restoreForConsole(this.notebook, runs, terminal, patience);
  }

  variables(): Variable[] {
    return listVariables(this.chunkStates);
  }

  /** Starts an R to page through a table. The caller disposes the view. */
  viewData({ name, blobs }: Variable): Promise<DataView> {
    const files = blobs.map((blob) => this.runner.blobFile(this.notebook, blob));
    return DataView.open(name, files, this.notebook.project, this.settings.r);
  }

  /** A run that is superseded leaves its block as it was, and not as interrupted. */
  interrupt({ isSuperseded = false } = {}): void {
    this.cancellation.abort(isSuperseded ? SUPERSEDED : undefined);
    this.cancellation = new AbortController();
  }

  async restart(): Promise<void> {
    this.interrupt();
    await this.runner.stop();
    await this.queue;
    await this.runner.stop();
    this.changed();
  }

  async dispose(): Promise<void> {
    this.listeners.clear();
    await this.restart();
    await this.refreshing;
    clearTimeout(this.tidying);
    await this.runner.dispose();
  }

  private slotOf(block: Block): Slot {
    return this.slots.get(block) as Slot;
  }

  /** Takes in the text alone, and leaves the states to `update` or to the end of a run. */
  reread(): void {
    let notebook: Notebook;
    try {
      notebook = resolve(this.notebook.document.file, this.settings);
    } catch (error) {
      // The file has gone; its last text stays on show.
      if (error instanceof UserError) return;
      throw error;
    }
    const matches = matchBlocks(this.notebook.document.blocks, notebook.document.blocks);
    for (const block of notebook.document.blocks) {
      const slot = this.slots.get(matches.get(block) ?? block) ?? { state: "not-run" };
      if (slot.error && slot.text !== block.lines.join("\n"))
        slot.error = slot.liveText = undefined;
      this.slots.set(block, slot);
    }
    this.notebook = notebook;
  }

  /** Each call's answer replaces the last; one that a later call has overtaken is dropped. */
  private async refreshStates(): Promise<void> {
    const revision = ++this.revision;
    const next = async (): Promise<void> => {
      if (revision !== this.revision) return;
      const { notebook } = this;
      const chunkStates = await this.runner.findChunkStates(notebook).catch((error: unknown) => {
        // A bad setting, which the next run reports.
        if (error instanceof UserError) return new Map<Block, ChunkState>();
        throw error;
      });
      if (revision === this.revision) this.show(notebook, chunkStates);
    };
    this.refreshing = this.refreshing.then(next, next);
    for (let awaited; awaited !== this.refreshing;) await (awaited = this.refreshing);
  }

  private show(notebook: Notebook, chunkStates: Map<Block, ChunkState>): void {
    this.chunkStates = chunkStates;
    for (const block of notebook.document.blocks.filter(hasCode)) {
      const slot = this.slotOf(block);
      const chunkState = chunkStates.get(block);
      const { state = "not-run", reason, record } = chunkState ?? {};
      // The same inline results serve whatever prose is around them.
      const isRefilled = block.kind === "prose" && state !== "stale";
      const isOther =
        record?.run.at !== slot.record?.run.at ||
        record?.output.markdown !== slot.record?.output.markdown;
      if (chunkState && record && (isOther || isRefilled))
        slot.output = this.runner.outputOf(notebook, chunkState) ?? slot.output;
      const isOrphan = !record && slot.output && !reason;
      Object.assign(slot, {
        state: isOrphan ? "stale" : state,
        record,
        milliseconds: record?.run.milliseconds,
      });
      slot.reason = isOrphan ? "its result is no longer in the cache" : reason;
      if (slot.error && chunkState && (slot.failedOn ??= chunkState.basis) !== chunkState.basis)
        slot.error = slot.liveText = undefined;
      if (!slot.error) slot.text = block.lines.join("\n");
    }
    this.changed();
  }

  private request(wanted: (block: Block) => boolean, mode: Mode): Failure {
    this.reread();
    const slots = this.slotsOf(wanted);
    return this.enqueue(slots, async (signal) => {
      // The text may have been edited while the request waited.
      const last = this.notebook.document.blocks.findLast((block) => slots.has(this.slotOf(block)));
      if (last)
        await this.runner.run(this.notebook, {
          mode,
          ...this.watch(slots, signal),
          last,
          signal,
        });
    });
  }

  private slotsOf(wanted: (block: Block) => boolean): Set<Slot> {
    const blocks = this.notebook.document.blocks.filter((block) => hasCode(block) && wanted(block));
    return new Set(blocks.map((block) => this.slotOf(block)));
  }

  /** Requests run one after another. `slots` show as queued until then, and may be added to. */
  private enqueue(slots: Set<Slot>, work: (signal: AbortSignal) => Promise<void>): Failure {
    for (const slot of slots) slot.activity ??= "queued";
    const { signal } = this.cancellation;
    this.requests++;
    this.changed();
    const done = this.queue.then(async () => {
      try {
        if (signal.aborted) return new Interrupted();
        await work(signal);
        return undefined;
      } catch (error) {
        if (error instanceof UserError) return signal.aborted ? new Interrupted() : error;
        throw error;
      } finally {
        await this.refreshStates();
        for (const slot of slots) slot.activity = undefined;
        this.requests--;
        clearTimeout(this.tidying);
        this.tidying = setTimeout(() => this.busy || this.runner.tidy(), TIDY_DELAY_MS).unref();
        this.changed();
      }
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** `touched` gathers the slots whose activity the request must clear. */
  private watch(touched: Set<Slot>, signal: AbortSignal): Watchers {
    const change = (block: Block, changes: Partial<Slot>): void => {
      touched.add(Object.assign(this.slotOf(block), changes));
      // A run of cache hits is told once.
      this.announcing ??= setImmediate(() => this.changed());
    };
    const { updates, notebook } = this;
    const textOf = (block: Block): string => block.lines.join("\n");
    return {
      onProcess: (runtime) => (this.runtime = runtime),
      onRun: (block) =>
        change(block, { activity: "running", liveText: undefined, error: undefined }),
      onText: (block, text) => {
        const slot = this.slotOf(block);
        slot.liveText = appendLiveText(slot.liveText, text);
        this.announcingText ??= setTimeout(() => this.changed(), TEXT_DELAY_MS);
      },
      onFail: (block, error) =>
        signal.reason === SUPERSEDED
          ? change(block, { activity: undefined, liveText: undefined })
          : change(block, { activity: undefined, error, failedOn: undefined, text: textOf(block) }),
      onDone: (block, { output, record, status, isInDoubt, whyKept }) => {
        if (!record) return;
        const hazards = record.hazards && `it ${describeHazards(record.hazards)}`;
        const state = hazards || isInDoubt ? "unverified" : whyKept ? "kept" : "fresh";
        const reason = state === "kept" ? whyKept : hazards;
        const cleared = {
          isWaiting: false,
          activity: undefined,
          liveText: undefined,
          error: undefined,
        };
        const ranAt = status === "ran" ? record.run.at : undefined;
        const result = {
          ...cleared,
          output,
          record,
          ranAt,
          milliseconds: record.run.milliseconds,
          text: textOf(block),
        };
        // The run speaks for the text and files that it started with.
        if (updates === this.updates && notebook.document.text === this.notebook.document.text) {
          change(block, { ...result, state, reason });
          if (status === "ran") this.changed();
          return;
        }
        change(block, { ...result, state: "stale", reason: "it is being checked against changes" });
        void this.refreshStates();
      },
    };
  }

  private changed(): void {
    clearImmediate(this.announcing);
    clearTimeout(this.announcingText);
    this.announcing = this.announcingText = undefined;
    for (const listener of this.listeners) listener();
  }
}

function resolve(file: string, { files, variant }: SessionSettings): Notebook {
  return { ...resolveNotebook(file, files), variant };
}
