import type { Block } from "../../server/document/model";
import { OwnRuns, type NotebookCache, type Step } from "../cache";
import { isRepeatable } from "../cache/hazards";
import type { StepRecord } from "../cache/record";
import { matchBlocks } from "./matchBlocks";
import { saveMembers } from "./members";
import { STARTUP_LABEL } from "./steps";

/** A step's last record. Versions of a notebook share the slot of a block that an edit kept. */
interface Slot {
  record?: StepRecord;
  /** Its code when it was last known to be current. */
  code?: string;
}

/** The record that each step last used, followed through edits and kept between processes. */
export class LastRecords {
  private readonly slots = new WeakMap<Block, Slot>();
  private readonly others = new Map<string, StepRecord>();
  private readonly own = new OwnRuns();
  private latest?: Block[];
  private unread?: () => void;

  /** Takes in a version of the notebook. */
  follow(cache: NotebookCache, steps: Step[]): void {
    const { blocks } = cache.notebook.document;
    const { latest } = this;
    if (blocks.length === 0 || this.slots.has(blocks[0] as Block)) return;
    this.readStored();
    const matches = matchBlocks(latest ?? [], blocks);
    for (const block of blocks)
      this.slots.set(block, this.slots.get(matches.get(block) ?? block) ?? {});
    this.latest = blocks;
    if (latest) return;
    this.unread = () => this.adopt(cache.store.lastRuns(nameOf(cache)), steps);
    // By then R may be starting.
    setImmediate(() => this.readStored());
  }

  get({ block, label }: Step): StepRecord | undefined {
    this.readStored();
    return block ? this.slots.get(block)?.record : this.others.get(label);
  }

  set({ block, label }: Step, record: StepRecord): void {
    this.readStored();
    if (block) Object.assign(this.slots.get(block) ?? {}, { record });
    else this.others.set(label, record);
  }

  /** This notebook has itself just made the record. */
  noteRun(record: StepRecord): void {
    this.own.note(record);
  }

  /** With the times of this notebook's own runs, whoever has stored the same steps since. */
  asRun<Run extends { record: StepRecord }>(cache: NotebookCache, runs: Run[]): Run[] {
    const asOwn = this.own.reader(cache);
    return runs.map((run) => ({ ...run, record: asOwn(run.record) }));
  }

  /** The same, except where another notebook's run may have left another result on show. */
  asShown<Shown extends { record?: StepRecord }>(
    cache: NotebookCache,
    shown: Map<Block, Shown>,
  ): Map<Block, Shown> {
    const asOwn = this.own.reader(cache);
    for (const each of shown.values())
      if (each.record && isRepeatable(each.record.hazards)) each.record = asOwn(each.record);
    return shown;
  }

  noteCurrent({ block, code }: Step): void {
    const slot = block && this.slots.get(block);
    if (slot) slot.code = code.join("\n");
  }

  /** An edit to an external section shows here before the chunk that reads the script has run. */
  hasNewCode({ block, code }: Step): boolean {
    const known = block && this.slots.get(block)?.code;
    return known !== undefined && known !== code.join("\n");
  }

  save(cache: NotebookCache, steps: Step[]): void {
    const runs = steps.flatMap((step) => {
      const record = this.get(step);
      return record ? [[step, record] as [Step, StepRecord]] : [];
    });
    if (runs.length === 0) return;
    cache.store.saveLastRuns(
      nameOf(cache),
      new Map([...this.others, ...runs.map(([{ label }, record]) => [label, record] as const)]),
    );
    saveMembers(
      cache,
      runs.filter(([step, record]) => step.key === record.key),
    );
    this.own.save(cache, steps);
  }

  private readStored(): void {
    const { unread } = this;
    this.unread = undefined;
    unread?.();
  }

  private adopt(stored: Map<string, StepRecord>, steps: Step[]): void {
    const startup = stored.get(STARTUP_LABEL);
    if (startup) this.others.set(STARTUP_LABEL, startup);
    const keys = new Set(steps.map(({ key }) => key));
    for (const step of steps) {
      const record = stored.get(step.label);
      // An unnamed chunk's label passes to another when one is added above it.
      if (record && (record.key === step.key || !keys.has(record.key))) this.set(step, record);
    }
  }
}

function nameOf({ notebook, disk, settings }: NotebookCache): string {
  const variant = notebook.variant ? `\0${notebook.variant.name}` : "";
  const { target, format } = settings;
  const isPage = !format || format.kind === "builtin" || format.kind === "first";
  return `${isPage ? target : JSON.stringify(format)} ${disk.nameOf(notebook.document.file)}${variant}`;
}
