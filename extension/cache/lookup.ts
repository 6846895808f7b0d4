// Decides whether a record still holds.
import type { Dependencies } from "./dependencies";
import { hasEssence } from "./essences";
import { hasHazard } from "./hazards";
import { withAlteredOutput } from "./keeping";
import { entriesOf, isAboutPath, isKind, keyOf, keysOf, parseKey, type Key } from "./keys";
import { describeChange } from "./reasons";
import { allHazardsOf, blobsOfValue, type StepRecord } from "./record";
import { findObstacle, type Obstacle } from "./writtenFiles";

export interface Miss {
  record?: undefined;
  reason: string;
  obstacle?: Obstacle;
  /** Set where these are known to be all that a run would change. */
  changes?: Key[];
}

export type Lookup = { record: StepRecord; reason?: undefined } | Miss;

/** Files that earlier steps would have restored, for a check that writes nothing: name -> blob. */
export type PendingFiles = Map<string, string>;

/** `previous` is the record that the step last used. A miss is explained against it. */
export async function lookUp(
  dependencies: Dependencies,
  previous: StepRecord | undefined,
  pending?: PendingFiles,
): Promise<Lookup> {
  const { step, context } = dependencies;
  const { store } = context;
  if (step.mustRun) return { reason: step.mustRun };
  const stored = store.recordsOf(step.key);
  const isDistrusted = hasDiffered(stored);
  const records = stored.filter(
    (record) => !record.isSuspect && (!isDistrusted || hasDiffered([record])),
  );
  const found = await findHolding(records, dependencies, pending);
  if (found) return found;
  if (previous && previous.key !== step.key) return { reason: "its code or options changed" };
  const nearest = previous ?? stored[0];
  if (!nearest) return { reason: "it has not been run before" };
  if (nearest.isSuspect)
    return {
      reason: "an earlier release of Selvage stored its result, and may have missed an input",
    };
  const key = await findChange(nearest, dependencies, pending);
  if (key === undefined) return { reason: "its result is no longer in the cache" };
  return { reason: describeChange(key, dependencies) };
}

/** Undefined where each has read something that has changed. */
export async function findHolding(
  records: StepRecord[],
  dependencies: Dependencies,
  pending?: PendingFiles,
): Promise<Lookup | undefined> {
  const { store, disk } = dependencies.context;
  for (const record of records) {
    if ((await findChange(record, dependencies, pending)) !== undefined) continue;
    if (!(await isWhole(record, dependencies))) return { reason: "its cache entry is incomplete" };
    const obstacle = record.hazards ? undefined : await findObstacle(record, disk, store);
    if (!obstacle) return { record };
    if (record.isKept) return { record: withAlteredOutput(record, obstacle.name) };
    const what = obstacle.edited ? "has been edited" : "must be written again";
    return { reason: `${obstacle.name}, which it writes, ${what}`, obstacle };
  }
  return undefined;
}

/** Code that has once had an unseen input has it under all its other inputs too. */
export function hasDiffered(records: StepRecord[]): boolean {
  return records.some((record) => hasHazard(allHazardsOf(record), "differed"));
}

/** The first dependency that differs. What needs no disk is compared first. */
export async function findChange(
  record: StepRecord,
  dependencies: Dependencies,
  pending?: PendingFiles,
): Promise<Key | undefined> {
  const { state } = dependencies;
  const keys = keysOf(record.reads);
  const isSlow = (key: Key): boolean =>
    isKind(key, "file", "tree", "package", "list", "tool", "program");
  const valueOf = (key: Key): Promise<string> | string =>
    pendingValue(key, pending) ?? dependencies.valueOf(key);
  const quick = keys.find(
    (key) => !isSlow(key) && valueOf(key) !== record.reads[key] && !hasEssence(record, key, state),
  );
  if (quick) return quick;
  const added = state.ambientKeys(record).find((key) => !(key in record.reads));
  if (added) return added;
  const defined = record.absent.find((name) => state.has(name));
  if (defined) return keyOf("exists", defined);
  if (
    !record.usage?.names &&
    !record.usesPackages &&
    record.words.some((word) => state.providerOf(word))
  )
    return keyOf("search");
  for (const key of keys) if (isSlow(key) && (await valueOf(key)) !== record.reads[key]) return key;
  return undefined;
}

/** For a step that was just taken. It may itself have changed the files that it looked at. */
export function findStateChange(
  record: StepRecord,
  dependencies: Dependencies,
  withFiles: boolean,
): Promise<Key | undefined> {
  const isLeftOut = (key: Key): boolean =>
    isAboutPath(parseKey(key)) && (!withFiles || parseKey(key).name in record.files);
  const reads = Object.fromEntries(entriesOf(record.reads).filter(([key]) => !isLeftOut(key)));
  return findChange({ ...record, reads }, dependencies);
}

function pendingValue(key: Key, pending?: PendingFiles): string | undefined {
  const { kind, name } = parseKey(key);
  const blob = kind === "file" || kind === "kind" ? pending?.get(name) : undefined;
  if (blob === undefined || kind === "file") return blob;
  return blob === "absent" ? "missing" : blob === "directory" ? blob : "file";
}

async function isWhole(
  { writes, output }: StepRecord,
  { context }: Dependencies,
): Promise<boolean> {
  const values = Object.values(writes).flatMap(blobsOfValue);
  for (const blob of new Set([...values, ...output.figures.map(({ blob }) => blob)])) {
    if (!(await context.store.hasBlob(blob))) return false;
  }
  return true;
}
