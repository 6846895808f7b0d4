// The cache as one version of a notebook sees it.
import type { Notebook } from "../../server/document/model";
import type { BlockOutput, KernelSettings } from "../kernels/kernel";
import { ABSENT } from "../system/digest";
import { Dependencies } from "./dependencies";
import { noteDisagreement } from "./disagreement";
import { DiskInputs } from "./diskInputs";
import { hasHazard } from "./hazards";
import { isKind, keyOf, keysOf } from "./keys";
import { findStateChange, lookUp, type Lookup, type PendingFiles } from "./lookup";
import { loadOutput } from "./outputs";
import type { Execution } from "./process/trackedKernel";
import { describeChange, describeKey } from "./reasons";
import type { StepRecord } from "./record";
import { findEditedSections } from "./sections";
import { StateHashes } from "./stateHashes";
import type { RunContext, Step } from "./step";
import type { Store } from "./store";
import { isListedBy } from "./uncertainty";
import { restoreFiles } from "./writtenFiles";

export class NotebookCache implements RunContext {
  readonly disk: DiskInputs;

  constructor(
    readonly notebook: Notebook,
    readonly settings: KernelSettings,
    readonly store: Store,
  ) {
    this.disk = new DiskInputs(store.root, store.hashes, settings.files);
  }

  /**
   * The record that holds in `state`, or why none does, as against the `previous` one. A caller that
   * restores no files names those that it would have restored in `pending`.
   */
  async lookUp(
    step: Step,
    state = new StateHashes(),
    previous?: StepRecord,
    pending?: PendingFiles,
  ): Promise<Lookup> {
    const dependencies = new Dependencies(this, state, step);
    const found = await lookUp(dependencies, previous, pending);
    if (!found.record && previous?.sections && !previous.hazards)
      return { ...found, changes: await findEditedSections(previous, dependencies) };
    return pending ? checkListings(found, dependencies, pending) : found;
  }

  /** For the record of a step that this run has taken before. */
  async stillHolds(
    record: StepRecord,
    step: Step,
    state: StateHashes,
    withFiles: boolean,
  ): Promise<boolean> {
    return (
      (await findStateChange(record, new Dependencies(this, state, step), withFiles)) === undefined
    );
  }

  /** Why a chunk is stale whose code is in a section that has been edited. */
  describeSectionEdit(step: Step, state: StateHashes): string {
    return describeChange(keyOf("own-section"), new Dependencies(this, state, step));
  }

  /** Undefined where a figure has gone from the store. */
  outputOf(record: StepRecord, step: Step): BlockOutput | undefined {
    return loadOutput(record, step, this);
  }

  /** The output, with the files that the step wrote put back. Undefined where that fails. */
  async serve(record: StepRecord, step: Step): Promise<BlockOutput | undefined> {
    const output = this.outputOf(record, step);
    const isLeftAlone = record.hazards || hasHazard(record.setAside, "altered-output");
    if (!output || !(isLeftAlone || (await restoreFiles(record, this.disk, this.store))))
      return undefined;
    this.store.markUsed(record);
    return output;
  }

  /** Stores a run. Gives whether it differs from the record that would have been `served`. */
  keep(execution: Execution, step: Step, served: StepRecord | undefined): boolean {
    const differs = noteDisagreement(served, execution, step, this);
    this.store.addRecord(execution.record);
    return differs;
  }
}

/** A listing is checked on the disk, where the files of the steps above may not be back yet. */
async function checkListings(
  found: Lookup,
  dependencies: Dependencies,
  pending: PendingFiles,
): Promise<Lookup> {
  for (const key of keysOf(found.record?.reads ?? {})) {
    for (const [name, state] of pending) {
      if (!isListedBy(key, name)) continue;
      const present = await dependencies.valueOf(keyOf("file", name));
      if (isKind(key, "list") ? (present === ABSENT) !== (state === ABSENT) : present !== state)
        return { reason: `${describeKey(key)} may change` };
    }
  }
  return found;
}
