// Finds the moment in a run from which the notebook's other variants gain nothing by waiting.
// A wrong guess costs only time: the cache still decides what each of them may reuse.
import path from "node:path";
import { identifiersOf } from "../../server/analysis/identifiers";
import type { Block, Notebook } from "../../server/document/model";
import type { Step } from "../cache";
import { keysOf, namesOf, SEED_NAME } from "../cache/keys";
import type { StepRecord } from "../cache/record";
import { blockSteps } from "../run/steps";

/** Waiting this long for a chunk of one variant is worth it, if a shared one may follow. */
const PATIENCE_MS = 2000;

export class SharedPart {
  /** The variables that differ between variants. */
  private readonly own = new Set(["params"]);
  private readonly files = new Set<string>();
  private readonly steps: Step[];
  private timer?: NodeJS.Timeout;
  private isOver = false;

  /** `onEnd` gets the files that the shared chunks wrote. */
  constructor(
    private readonly notebook: Notebook,
    private readonly onEnd: (files: string[]) => void,
  ) {
    this.steps = blockSteps(notebook).filter(({ block }) => block?.kind === "chunk");
  }

  start({ startLine }: Block): void {
    if (this.isOver) return;
    const own = new Set(this.own);
    const areOwn = this.steps
      .filter(({ block }) => (block?.startLine ?? 0) >= startLine)
      .map(({ code, block }) => {
        const { names, quotedNames, calls, assigned } = identifiersOf(code);
        const isOwn = [...names, ...quotedNames, ...calls].some((name) => own.has(name));
        if (isOwn) for (const name of assigned) own.add(name);
        return isOwn || isNeverCached(block);
      });
    if (areOwn.every(Boolean)) this.finish();
    else if (areOwn[0]) this.timer ??= setTimeout(() => this.finish(), PATIENCE_MS);
  }

  end(record: StepRecord): void {
    const reads = keysOf(record.reads);
    const used = [...namesOf(reads, "var"), ...record.words];
    const isOwn = namesOf(reads, "param").length > 0 || used.some((name) => this.own.has(name));
    for (const name of isOwn ? namesOf(keysOf(record.writes), "var") : [])
      if (name !== SEED_NAME) this.own.add(name);
    const isShared = !isOwn && !record.hazards;
    for (const name of isShared ? Object.keys(record.files) : [])
      this.files.add(path.resolve(this.notebook.project.root, name));
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!isShared && record.run.milliseconds > PATIENCE_MS) this.finish();
  }

  finish(): void {
    clearTimeout(this.timer);
    if (this.isOver) return;
    this.isOver = true;
    // The store writes its newest record in the same way, and has asked first.
    setImmediate(() => this.onEnd([...this.files]));
  }
}

function isNeverCached(block: Block | undefined): boolean {
  const options = block?.kind === "chunk" ? block.options : [];
  return options.some(({ name, value }) => name === "cache" && value === false);
}
