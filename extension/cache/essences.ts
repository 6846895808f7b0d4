// Where a record holds although a value that it read has another hash; see `Value.essence`.
import type { Hazard } from "./hazards";
import { entriesOf, isKind, keyOf, keysOf, parseKey, SEED, type ByKey, type Key } from "./keys";
import { INDEX_READERS, RESTLESS_CLASSES } from "./knownFunctions";
import { isInstalled } from "./packagePlace";
import { describeKey } from "./reasons";
import { identityOf, type StepRecord, type Value } from "./record";
import type { FinishedStep } from "./recording";
import type { StateHashes } from "./stateHashes";

/** An attribute of every data.table, and so among the words of a value that holds one. */
const TABLE_MARK = ".internal.selfref";

function isTable(value: Value | undefined): boolean {
  return !!value?.blob && !value.isShared && RESTLESS_CLASSES.has(value.summary?.type ?? "");
}

export function hasEssence({ essences }: StepRecord, key: Key, state: StateHashes): boolean {
  const value = state.values.get(key);
  return !!value && essences?.[key] === (value.essence ?? value.hash);
}

/**
 * What a step was given, with the essence of each value that differs from one run to the next. The
 * rest of its reads vary with what the process has done before.
 */
export function essentialReads(
  reads: ByKey<string>,
  words: Set<string>,
  state: StateHashes,
): [Key, string][] {
  const isGiven = (key: Key): boolean => {
    const { name } = parseKey(key);
    if (isKind(key, "env", "option")) return words.has(name);
    if (isKind(key, "file", "text", "tree", "list")) return !isInstalled(name, state);
    return key !== SEED && isKind(key, "var", "param", "own-section", "chunk", "outside-code");
  };
  return entriesOf(reads)
    .filter(([key]) => isGiven(key))
    .map(([key, hash]): [Key, string] => [key, state.values.get(key)?.essence ?? hash])
    .sort();
}

/** A file may hold a table as R saves it, indexes and all. */
export function readsIndexes(
  { inferred, observation }: FinishedStep,
  files: StepRecord["files"],
): boolean {
  const showsAttributes =
    [...INDEX_READERS].some((name) => inferred.words.has(name)) ||
    Object.keys(files).some((name) => !/\.[ct]sv$/i.test(name));
  return !!observation.usage.readsIndexes || (showsAttributes && inferred.words.has(TABLE_MARK));
}

export function findEssences(
  reads: ByKey<string>,
  writes: Map<Key, Value | null>,
  state: StateHashes,
  isKept: boolean,
): ByKey<string> | undefined {
  const essences = keysOf(reads).flatMap((key) => {
    const value = state.values.get(key);
    if (!value) return [];
    if (!isTable(value)) return isKept && value.essence ? [[key, value.essence]] : [];
    // What shares memory with a table knows it by its hash.
    const isShared = [...writes].some(
      ([other, written]) => other !== key && written?.shares?.includes(identityOf(key, value.hash)),
    );
    return isShared || keyOf("indexes") in reads ? [] : [[key, value.essence ?? value.hash]];
  });
  return essences.length > 0 ? Object.fromEntries(essences) : undefined;
}

/** What `cache=TRUE` overlooks by going by an essence. */
export function findRemadeInputs(
  essences: ByKey<string> | undefined,
  state: StateHashes,
): Hazard[] {
  return keysOf(essences ?? {})
    .filter((key) => !isTable(state.values.get(key)))
    .map((key) => ({ kind: "remade-input", subject: describeKey(key) }));
}

/** Whether a fresh run could leave other indexes on the tables that the record writes. */
export function hasStrayIndexes(record: StepRecord, state: StateHashes): boolean {
  const hasOtherInput = keysOf(record.essences ?? {}).some(
    (key) => isTable(state.values.get(key)) && state.values.get(key)?.hash !== record.reads[key],
  );
  return (
    hasOtherInput &&
    entriesOf(record.writes).some(
      ([key, value]) => isKind(key, "var") && value?.symbols?.includes(TABLE_MARK),
    )
  );
}
