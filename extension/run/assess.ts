// Says what state each step is in, without running or writing anything.
import type { Block } from "../../server/document/model";
import { Dependencies } from "../cache/dependencies";
import { ABSENT, digest } from "../cache/digest";
import { describeHazards } from "../cache/hazards";
import {
  entriesOf,
  isAboutPath,
  isKind,
  keyOf,
  keysOf,
  parseKey,
  SEED,
  type Key,
} from "../cache/keys";
import { lookUp, type Lookup, type PendingFiles } from "../cache/lookup";
import { describeChange, describeKey } from "../cache/reasons";
import type { StepRecord } from "../cache/record";
import { describeStep, type Step, type Surroundings } from "../cache/step";
import { World } from "../cache/world";
import { Doubts, isListedBy, sourcesOf, type Doubt } from "./doubts";
import type { History } from "./history";
import { advance, digestWrites } from "./pass";
import { hasCode, startupStep } from "./steps";

export interface Assessment {
  step: Step;
  state: "not-run" | "fresh" | "unverified" | "stale";
  reason?: string;
  /** The record that holds, else the one that it last used. */
  record?: StepRecord;
  /** Changes with its code, and with the code and results of anything above it. */
  basis: string;
  /** Dependency -> the block above that provides it. */
  providers: Map<Key, Block>;
}

export async function assess(
  surroundings: Surroundings,
  steps: Step[],
  history: History,
): Promise<Map<Block, Assessment>> {
  const world = new World();
  const doubts = new Doubts();
  const pending: PendingFiles = new Map();
  const fileWriters = new Map<string, Block>();
  const changed = new Set<Step>();
  const hazardous = new Map<Step, string>();
  const assessments = new Map<Block, Assessment>();

  const startup = startupStep(surroundings);
  const start = await lookUp(new Dependencies(surroundings, world, startup), history.get(startup));
  const first = start.record ?? history.get(startup);
  if (first) world.apply(startup, first);
  const startReason = start.record ? undefined : describeStart(start.reason, first, startup);
  if (start.record?.hazards) {
    hazardous.set(startup, describeHazards(start.record.hazards));
    doubts.pass(
      startup,
      { ...start.record, writes: uncertainWrites(start.record) },
      new Set([startup]),
      world,
    );
  }

  let hasEnded = false;
  let basis = digest(startup.key, !!start.record);
  for (const step of steps.filter(({ block }) => block && hasCode(block))) {
    const block = step.block as Block;
    const previous = history.get(step);
    basis = digest(basis, step.key, step.code);
    if (hasEnded) {
      assessments.set(block, {
        step,
        basis,
        state: "not-run",
        reason: "knit_exit() ends the notebook above",
        providers: new Map(),
      });
      continue;
    }
    const dependencies = new Dependencies(surroundings, world, step);
    const found = await checkListings(
      await lookUp(dependencies, previous, pending),
      dependencies,
      pending,
    );
    const record = found.record ?? previous;
    const open = record ? doubts.about(record) : [];
    const sources = sourcesOf(open);
    const waiting = open.find((doubt) => [...doubt.sources].some((source) => changed.has(source)));
    const assessment: Assessment = {
      step,
      basis,
      record,
      state: "fresh",
      providers: findProviders(record, world, fileWriters),
    };
    assessments.set(block, assessment);
    if (!record) Object.assign(assessment, { state: "not-run" });
    else if (!found.record || startReason || waiting) {
      let own = previous?.key !== step.key || !waiting ? found.reason : undefined;
      if (previous?.key === step.key && history.hasNewCode(step))
        own = describeChange(keyOf("own-section"), dependencies);
      Object.assign(assessment, {
        state: "stale",
        reason: own ?? startReason ?? describeWait(waiting as Doubt),
      });
    } else if (record.hazards || open[0]) {
      const reason = record.hazards
        ? `it ${describeHazards(record.hazards)}`
        : describeHazardAbove(open[0] as Doubt, hazardous);
      Object.assign(assessment, { state: "unverified", reason });
    }

    if (!found.record || waiting) {
      changed.add(step);
      doubts.passChanged(step, record, sources.add(step), world);
    } else {
      history.noteCurrent(step);
      if (found.record.hazards) hazardous.set(step, describeHazards(found.record.hazards));
      doubts.pass(step, found.record, found.record.hazards ? sources.add(step) : sources, world);
      hasEnded = found.record.output.exit !== undefined;
    }
    basis = digest(basis, found.record && digestWrites(found.record));
    if (!record) continue;
    advance(world, step, record);
    for (const [name, state] of Object.entries(record.files)) {
      if (!record.hazards) pending.set(name, state);
      fileWriters.set(name, block);
    }
  }
  return assessments;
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

function describeWait({ key, through }: Doubt): string {
  // Every chunk depends on every setting, so naming one would mislead.
  if (key && (isAboutPath(parseKey(key)) || isKind(key, "var", "exists", "param", "node")))
    return `${describeKey(key)} may change in ${describeStep(through)}`;
  return `${describeStep(through)} must run first, and may affect it`;
}

function describeHazardAbove({ key, sources }: Doubt, hazardous: Map<Step, string>): string {
  const [source] = [...sources] as [Step];
  const what = key ? `it uses ${describeKey(key)}, and` : "above it,";
  return `${what} ${describeStep(source)} ${hazardous.get(source)}`;
}

function findProviders(
  record: StepRecord | undefined,
  world: World,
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
          ? world.values.get(key)?.writer.block
          : undefined;
    if (block) providers.set(key, block);
  }
  return providers;
}
