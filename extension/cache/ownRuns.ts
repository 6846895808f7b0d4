// Notebooks that share a step share its record, and each run replaces it. So when one notebook
// itself ran a step, and in which request, is kept apart from the record.
import path from "node:path";
import { digest } from "../system/digest";
import type { RunFacts, StepRecord } from "./record";
import type { RunContext, Step } from "./step";
import { readChecked, storeFolder, writeChecked } from "./storeFiles";

interface OwnRun extends Pick<RunFacts, "at" | "milliseconds" | "request"> {
  key: string;
}

/** By the name of the record. */
type Table = Record<string, OwnRun>;

/** Enough for the branches and output formats that one chunk is run under. */
const RUNS_PER_STEP = 8;

const names = new WeakMap<StepRecord, string>();

/** Of one notebook or variant. The file is read at each use, since a publish writes it too. */
export class OwnRuns {
  private known: Table = {};
  private hasNews = false;

  note(record: StepRecord): void {
    const { at, milliseconds, request } = record.run;
    this.known[nameOf(record)] = { key: record.key, at, milliseconds, request };
    this.hasNews = true;
  }

  /** Gives records the facts of this notebook's run. One that it never ran has no `request`. */
  reader(context: RunContext): (record: StepRecord) => StepRecord {
    const stored = readChecked<Table>(fileOf(context));
    const name = path.basename(context.notebook.document.file);
    return (record) => {
      const { run } = record;
      const own = newer(this.known[nameOf(record)], stored?.[nameOf(record)]);
      // An earlier release kept no table.
      if (own ? own.at === run.at : !stored && run.notebook === name) return record;
      const { at, milliseconds } = own ?? run;
      return { ...record, run: { ...run, at, milliseconds, request: own?.request } };
    };
  }

  save(context: RunContext, steps: Step[]): void {
    if (!this.hasNews) return;
    const { store } = context;
    const stored = readChecked<Table>(fileOf(context));
    const room = new Map(steps.map(({ key }) => [key, RUNS_PER_STEP]));
    const runs = [...Object.entries(stored ?? {}), ...Object.entries(this.known)];
    this.known = {};
    for (const [name, run] of runs.sort(([, left], [, right]) => right.at - left.at)) {
      const left = room.get(run.key);
      if (!left || this.known[name]) continue;
      this.known[name] = run;
      room.set(run.key, left - 1);
    }
    this.hasNews = false;
    try {
      const drafts = store.drafts();
      // Elsewhere, the project's own folder has been found unfit to write to.
      if (drafts.startsWith(storeFolder(store.root)))
        writeChecked(fileOf(context), this.known, drafts);
    } catch (error) {
      store.trouble ??= (error as Error).message;
    }
  }
}

function newer(left: OwnRun | undefined, right: OwnRun | undefined): OwnRun | undefined {
  return left && right && right.at > left.at ? right : (left ?? right);
}

function nameOf(record: StepRecord): string {
  if (!names.has(record)) names.set(record, digest(record.key, record.reads));
  return names.get(record) as string;
}

function fileOf({ notebook, disk, store }: RunContext): string {
  const name = digest("runs", disk.nameOf(notebook.document.file), notebook.variant?.name);
  return path.join(storeFolder(store.root), "notebooks", name);
}
