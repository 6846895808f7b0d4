import { createHash } from "node:crypto";
import { UserError } from "../../server/document/errors";
import type { Block, FileSource, Notebook } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { createKernel } from "../kernels/createKernel";
import { needsR } from "../kernels/needsR";
import { Interrupted, KernelDied, type Kernel, type Runtime } from "../kernels/kernel";
import { locateAt, refuseUnrunnable } from "./failures";
import { appendLiveText } from "./liveText";
import { matchBlocks } from "./matchBlocks";
import type { BlockView } from "./results";

export interface SessionSettings {
  r?: string;
  files: FileSource;
}

/** What is kept of a block across edits. */
interface Slot extends Pick<BlockView, "output" | "liveText" | "error" | "milliseconds"> {
  activity?: "queued" | "running";
  /** The block's fingerprint when it ran, if all above had run first, in order, and no more. */
  provenBy?: string;
}

/** The one owner of an open notebook's kernel and results. */
export class NotebookSession {
  runtime: Runtime | undefined;
  private slots = new Map<Block, Slot>();
  private fingerprints = new Map<Block, string>();
  private kernel?: Kernel;
  private kernelSetup = "";
  /** The fingerprint of the last block of an unbroken run from the top; else undefined. */
  private reached?: string;
  private queue: Promise<unknown> = Promise.resolve();
  private requests = 0;
  private cancellation = new AbortController();
  private readonly listeners = new Set<() => void>();

  static async open(file: string, settings: SessionSettings): Promise<NotebookSession> {
    await loadRParser();
    return new NotebookSession(resolveNotebook(file, settings.files), settings);
  }

  private constructor(
    public notebook: Notebook,
    private readonly settings: SessionSettings,
  ) {
    this.adopt(notebook);
  }

  get busy(): boolean {
    return this.requests > 0;
  }

  onChange(listener: () => void): { dispose(): void } {
    this.listeners.add(listener);
    return { dispose: () => this.listeners.delete(listener) };
  }

  update(): void {
    try {
      this.adopt(resolveNotebook(this.notebook.document.file, this.settings.files));
    } catch (error) {
      // The file has gone; its last text stays on show.
      if (!(error instanceof UserError)) throw error;
    }
    this.changed();
  }

  views(): BlockView[] {
    return [...this.slots].map(([block, { activity, provenBy, ...shown }]): BlockView => {
      if (!hasCode(block)) {
        const output = { markdown: block.lines.join("\n"), figures: [], codeFiles: [] };
        return { block, state: "fresh", output };
      }
      if (activity) return { block, state: activity, ...shown };
      if (shown.error) return { block, state: "failed", ...shown };
      if (!shown.output) return { block, state: "not-run" };
      if (provenBy === this.fingerprints.get(block)) return { block, state: "fresh", ...shown };
      const reason = provenBy ? "code changed, here or above" : "it ran out of order";
      return { block, state: "stale", reason, ...shown };
    });
  }

  runChunk(line: number): Promise<UserError | undefined> {
    return this.request((block) => block.startLine <= line && line <= block.endLine, false);
  }

  runAbove(line: number): Promise<UserError | undefined> {
    return this.request((block) => block.endLine < line, true);
  }

  runAll(): Promise<UserError | undefined> {
    return this.request(() => true, true);
  }

  interrupt(): void {
    this.cancellation.abort();
    this.cancellation = new AbortController();
    this.kernel?.interrupt();
  }

  async restart(): Promise<void> {
    this.interrupt();
    await this.stopKernel();
    await this.queue;
    this.changed();
  }

  async dispose(): Promise<void> {
    this.listeners.clear();
    await this.restart();
  }

  private adopt(notebook: Notebook): void {
    const { blocks } = notebook.document;
    const matches = matchBlocks([...this.slots.keys()], blocks);
    const slotOf = (block: Block): Slot => this.slots.get(matches.get(block) ?? block) ?? {};
    this.slots = new Map(blocks.map((block) => [block, slotOf(block)]));
    this.notebook = notebook;
    let fingerprint = this.setup();
    this.fingerprints = new Map();
    const scripts = notebook.codeFiles.map((file) => this.settings.files.read(file));
    const shared = createHash("sha256").update(JSON.stringify(scripts)).digest("hex");
    for (const block of blocks.filter(hasCode)) {
      const code = notebook.chunks.find(({ chunk }) => chunk === block)?.code.map((l) => l.text);
      const parts = JSON.stringify([fingerprint, shared, block.lines, code]);
      fingerprint = createHash("sha256").update(parts).digest("hex");
      this.fingerprints.set(block, fingerprint);
    }
  }

  /** What a kernel is given once, at its start. */
  private setup(): string {
    const { project, document } = this.notebook;
    const params = document.frontMatter?.params.map((p) => [p.name, p.value, p.expression]);
    return JSON.stringify([project, params, needsR(this.notebook)]);
  }

  private request(
    wanted: (block: Block) => boolean,
    fromTop: boolean,
  ): Promise<UserError | undefined> {
    this.update();
    const slots = [...this.slots].filter(([b]) => hasCode(b) && wanted(b)).map(([, slot]) => slot);
    for (const slot of slots) slot.activity ??= "queued";
    const { signal } = this.cancellation;
    this.requests++;
    this.changed();
    const done = this.queue.then(async () => {
      try {
        if (fromTop && !signal.aborted) await this.stopKernel();
        for (const slot of slots) if (await this.run(slot, signal)) break;
        return undefined;
      } catch (error) {
        if (error instanceof UserError) return error;
        throw error;
      } finally {
        for (const slot of slots) slot.activity = undefined;
        this.requests--;
        this.changed();
      }
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** Returns whether the block ended the document. */
  private async run(slot: Slot, signal: AbortSignal): Promise<boolean> {
    const { notebook, fingerprints } = this;
    const block = [...this.slots].find(([, candidate]) => candidate === slot)?.[0];
    if (signal.aborted) throw new Interrupted();
    if (!block) return false;
    Object.assign(slot, { activity: "running", liveText: undefined, error: undefined });
    this.changed();
    try {
      const kernel = await this.readyKernel(notebook, signal);
      const order = [...fingerprints.keys()];
      const above = fingerprints.get(order[order.indexOf(block) - 1] as Block) ?? "top";
      const inOrder = this.reached === above;
      this.reached = undefined;
      const started = performance.now();
      slot.output = await kernel.run(block, (text) => {
        slot.liveText = appendLiveText(slot.liveText, text);
        this.changed();
      });
      slot.milliseconds = performance.now() - started;
      slot.liveText = undefined;
      slot.provenBy = this.reached = inOrder ? fingerprints.get(block) : undefined;
      this.runtime = await kernel.runtime();
      return slot.output.exit !== undefined;
    } catch (error) {
      if (error instanceof KernelDied) await this.stopKernel();
      if (!(error instanceof UserError)) throw error;
      slot.error = locateAt(signal.aborted ? new Interrupted() : error, notebook, block);
      throw slot.error;
    } finally {
      slot.activity = undefined;
      this.changed();
    }
  }

  private async readyKernel(notebook: Notebook, signal: AbortSignal): Promise<Kernel> {
    refuseUnrunnable(notebook);
    if (this.kernelSetup !== this.setup() || !(await this.kernel?.isAlive()))
      await this.stopKernel();
    if (!this.kernel) {
      this.kernelSetup = this.setup();
      this.kernel = await createKernel(notebook, { ...this.settings, target: "html" }, signal);
      this.reached = "top";
    }
    const { kernel } = this;
    try {
      await kernel.load(notebook);
      this.runtime = await kernel.runtime();
      if (signal.aborted) throw new Interrupted();
    } catch (error) {
      await this.stopKernel();
      throw error;
    }
    return kernel;
  }

  private async stopKernel(): Promise<void> {
    const { kernel } = this;
    this.kernel = undefined;
    await kernel?.dispose();
  }

  private changed(): void {
    for (const listener of this.listeners) listener();
  }
}

function hasCode(block: Block): boolean {
  return block.kind === "chunk" || block.inlines.length > 0;
}
