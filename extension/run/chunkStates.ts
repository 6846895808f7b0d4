// Says what state each step is in, without running or writing anything.
import type { Block } from "../../server/document/model";
import {
  describeKey,
  describeStep,
  type Doubt,
  type NotebookCache,
  type PendingFiles,
  type StateHashes,
  type Step,
} from "../cache";
import { describeHazards, hasHazard } from "../cache/hazards";
import { entriesOf, isAboutPath, isKind, keysOf, parseKey, SEED, type Key } from "../cache/keys";
import { digestWrites, type StepRecord } from "../cache/record";
import { digest } from "../system/digest";
import type { LastRecords } from "./lastRecords";
import { hasCode, startupStep } from "./steps";
import { Traversal, type Known, type Standing, type Taken, type Visitor } from "./traversal";

export interface ChunkState {
  step: Step;
  state: "not-run" | "fresh" | "kept" | "unverified" | "stale";
  reason?: string;
  /** The record that holds, else the one that it last used. */
  record?: StepRecord;
  /** Changes with its code, and with the code and results of anything above it. */
  basis: string;
  /** Dependency -> the block above that provides it. */
  providers: Map<Key, Block>;
}

export function findChunkStates(
  cache: NotebookCache,
  steps: Step[],
  lastRecords: LastRecords,
): Promise<Map<Block, ChunkState>> {
  return new Inspection(cache, lastRecords).go(steps);
}

/** Visits as a run would that defers every stale step. */
class Inspection implements Visitor {
  private readonly traversal = new Traversal(this);
  private readonly states = new Map<Block, ChunkState>();
  private readonly pending: PendingFiles = new Map();
  private readonly fileWriters = new Map<string, Block>();
  /** Step -> its hazards, in words. */
  private readonly hazardous = new Map<Step, string>();
  /** Step that must run -> the first cause of that, as a clause. */
  private readonly causes = new Map<Step, string>();
  /** Why R's start is stale, and with it every step. */
  private startReason?: string;
  private basis = "";

  constructor(
    private readonly cache: NotebookCache,
    private readonly lastRecords: LastRecords,
  ) {}

  async go(steps: Step[]): Promise<Map<Block, ChunkState>> {
    await this.start();
    await this.traversal.go(steps);
    for (const step of steps) {
      const block = step.block as Block;
      if (!hasCode(block) || this.states.has(block)) continue;
      const basis = (this.basis = digest(this.basis, step.key, step.code));
      const reason = "`knit_exit()` ends the notebook before it";
      this.states.set(block, { step, basis, state: "not-run", reason, providers: new Map() });
    }
    return this.states;
  }

  hasHook(): boolean {
    return false;
  }

  async lookUp(step: Step): Promise<Known> {
    const previous = this.lastRecords.get(step);
    const found = await this.cache.lookUp(step, this.traversal.state, previous, this.pending);
    return { found, previous };
  }

  defer(standing: Standing): boolean {
    const { record } = standing;
    if (!record) this.causes.set(standing.step, `${describeStep(standing.step)} has not run yet`);
    this.note(standing, record ? "stale" : "not-run", record && this.whyStale(standing));
    return true;
  }

  take(standing: Standing): Taken {
    const { step, doubts } = standing;
    const record = standing.record as StepRecord;
    const hazards = record.hazards && describeHazards(record.hazards);
    const kept = this.traversal.whyKept(step, record);
    if (this.startReason) this.note(standing, "stale", this.whyStale(standing));
    else if (hazards) this.note(standing, "unverified", `it ${hazards}`);
    else if (!doubts[0]) this.note(standing, kept ? "kept" : "fresh", kept);
    else this.note(standing, "unverified", describeHazardAbove(doubts[0], this.hazardous));
    if (hazards) this.hazardous.set(step, hazards);
    this.lastRecords.noteCurrent(step);
    return { record, hasRun: false, exits: record.output.exit !== undefined };
  }

  private async start(): Promise<void> {
    const { state, uncertainty } = this.traversal;
    const step = startupStep(this.cache);
    const previous = this.lastRecords.get(step);
    const { record, reason } = await this.cache.lookUp(step, state, previous);
    const first = record ?? previous;
    if (first) state.apply(step, first);
    if (!record) this.startReason = describeStart(reason, first, step);
    if (record?.hazards) {
      this.hazardous.set(step, describeHazards(record.hazards));
      uncertainty.pass(step, { ...record, writes: uncertainWrites(record) }, new Set([step]));
    }
    this.basis = digest(step.key, !!record);
  }

  private whyStale({ step, found, previous, doubts, awaited }: Standing): string {
    const isEdited = previous?.key !== step.key;
    const isInSection = doubts.some(({ key }) => key && isKind(key, "own-section"));
    const wait = doubts.find(({ sources }) => awaited.some((source) => sources.has(source)));
    const own =
      !isEdited && (isInSection || this.lastRecords.hasNewCode(step))
        ? this.cache.describeSectionEdit(step, this.traversal.state)
        : ((isEdited || !wait ? found.reason : undefined) ?? this.startReason);
    if (own !== undefined) {
      this.causes.set(step, `${describeStep(step)} is stale: ${own}`);
      return own;
    }
    const { sources, through } = wait as Doubt;
    const source = awaited.find((each) => sources.has(each)) ?? through;
    const cause = this.causes.get(source) ?? `${describeStep(source)} must run first`;
    this.causes.set(step, cause);
    return `${describeDoubted(wait as Doubt)} may change, because ${cause}`;
  }

  private note(standing: Standing, state: ChunkState["state"], reason?: string): void {
    const { step, found, record } = standing;
    const block = step.block as Block;
    const basis = digest(this.basis, step.key, step.code);
    const providers = findProviders(record, this.traversal.state, this.fileWriters);
    this.states.set(block, { step, basis, record, state, reason, providers });
    this.basis = digest(basis, found.record && digestWrites(found.record));
    for (const [name, content] of Object.entries(record?.files ?? {})) {
      if (!record?.hazards && !hasHazard(record?.setAside, "altered-output"))
        this.pending.set(name, content);
      this.fileWriters.set(name, block);
    }
  }
}

/** The seed is set whatever else the start does. */
function uncertainWrites({ writes }: StepRecord): StepRecord["writes"] {
  const isOpen = (key: Key): boolean => key !== SEED && isKind(key, "param", "effects", "var");
  return Object.fromEntries(entriesOf(writes).filter(([key]) => isOpen(key)));
}

function describeStart(reason: string, previous: StepRecord | undefined, startup: Step): string {
  return previous?.key === startup.key
    ? reason
    : "the parameters, the seed or the choice of R changed";
}

function describeDoubted({ key }: Doubt): string {
  // Every chunk depends on every setting, so naming one would mislead.
  return key && (isAboutPath(parseKey(key)) || isKind(key, "var", "exists", "param", "node"))
    ? describeKey(key)
    : "its result";
}

function describeHazardAbove({ key, sources }: Doubt, hazardous: Map<Step, string>): string {
  const [source] = [...sources] as [Step];
  const what = key ? `it uses ${describeKey(key)}, which depends on` : "it may depend on";
  const hazard = hazardous.get(source) ?? "last ran with other inputs";
  return `${what} ${describeStep(source)}, and that ${hazard}`;
}

function findProviders(
  record: StepRecord | undefined,
  state: StateHashes,
  fileWriters: Map<string, Block>,
): Map<Key, Block> {
  const providers = new Map<Key, Block>();
  for (const key of keysOf(record?.reads ?? {})) {
    const { kind, name } = parseKey(key);
    const isNamed = kind === "var" || kind === "ran" || kind === "node";
    const block =
      kind === "file"
        ? fileWriters.get(name)
        : isNamed
          ? state.values.get(key)?.writer.block
          : undefined;
    if (block) providers.set(key, block);
  }
  return providers;
}
