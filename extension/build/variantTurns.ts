// When the variants of one notebook may run at the same time.
import path from "node:path";
import type { Notebook } from "../../server/document/model";
import type { RecordedStep } from "../run/runRecords";
import { digestBytes } from "../system/digest";
import type { Executed } from "./executor";
import { APPENDS, type FileTraffic } from "./order";

interface Writing extends Pick<Executed, "startedAt" | "endedAt"> {
  notebook: Notebook;
  files: Set<string>;
}

/** On a cluster, one goes ahead until the cache holds what they share. The rest then join it. */
export class VariantTurns {
  /** Their runs overlapped with another that wrote the same file, and so prove nothing. */
  readonly disturbed = new Set<Notebook>();
  /** By the notebook's file: the outputs that all its variants get from the cache. */
  private readonly shared = new Map<string, Set<string>>();
  /** The notebooks whose variants have been found to write the same file. */
  private readonly inTurns = new Set<string>();
  private readonly writings: Writing[] = [];

  constructor(
    private readonly traffic: Map<Notebook, FileTraffic>,
    /** Called once for each notebook. */
    private readonly onClash: (notebook: Notebook, file: string) => void,
  ) {}

  noteShared({ document: { file } }: Notebook, outputs: string[]): void {
    this.shared.set(file, new Set([...(this.shared.get(file) ?? []), ...outputs]));
  }

  /** `others` are variants of the same notebook, and are running. */
  mayJoin(notebook: Notebook, others: Notebook[], usesCache: boolean): boolean {
    const { file } = notebook.document;
    const shared = usesCache ? this.shared.get(file) : new Set<string>();
    if (!shared || this.inTurns.has(file)) return false;
    const { writes, appends } = this.traffic.get(notebook) as FileTraffic;
    const isContested = (output: string): boolean =>
      !shared.has(output) &&
      !appends?.has(output) &&
      others.some((other) => this.traffic.get(other)?.writes.has(output));
    const contested = [...writes].find(isContested);
    if (contested) this.takeTurns(notebook, contested);
    return !contested;
  }

  /** Only a run reveals a computed path. */
  noteRun(notebook: Notebook, { runRecords, startedAt, endedAt }: Executed): void {
    const files = new Set(
      (runRecords?.steps ?? [])
        .flatMap(filledBy)
        .map((name) => path.resolve(notebook.project.root, name)),
    );
    for (const other of this.writings) {
      const isSibling = other.notebook.document.file === notebook.document.file;
      if (!isSibling || other.endedAt <= startedAt || endedAt <= other.startedAt) continue;
      const contested = [...files].find((file) => other.files.has(file));
      if (!contested) continue;
      this.disturbed.add(notebook).add(other.notebook);
      this.takeTurns(notebook, contested);
    }
    if (files.size > 0) this.writings.push({ notebook, files, startedAt, endedAt });
  }

  private takeTurns(notebook: Notebook, contested: string): void {
    if (!this.inTurns.has(notebook.document.file)) this.onClash(notebook, contested);
    this.inTurns.add(notebook.document.file);
  }
}

/** The files whose content a step's run set. Others can safely make the same folder, or add to a log. */
function filledBy({ step, record, isCached }: RecordedStep): string[] {
  const appends = step.code.some((code) => APPENDS.test(code));
  const isLog = (name: string): boolean =>
    appends &&
    !!record.hazards?.some(({ kind, subject }) => kind === "rewrites" && subject === name);
  return Object.entries(isCached ? {} : record.files).flatMap(([name, state]) =>
    state === "directory" || state === digestBytes("") || isLog(name) ? [] : name,
  );
}
