// What a run says about memory that variables have in common. families.ts follows it further.
import type { InferredEffects } from "./inferredEffects";
import { isKind, SEED, type Key } from "./keys";
import { RESTLESS_CLASSES } from "./knownFunctions";
import type { Observation } from "./observation";
import { identityOf, type Value } from "./record";
import type { StoredValues } from "./savedValues";
import type { StateHashes } from "./stateHashes";

/** The variables that the step read, and whose memory it may have changed. */
export function findChangedInPlace(
  { read, assigned }: Observation,
  { values, references }: StoredValues,
  { mayChangeInPlace }: InferredEffects,
  state: StateHashes,
): Key[] {
  return read.filter((key) => {
    const before = state.values.get(key);
    if (!isKind(key, "var") || key === SEED || !before || !values.has(key)) return false;
    // A new hash says nothing of these: the name has moved on, or an environment has changed.
    if (assigned.includes(key)) return mayChangeInPlace;
    const after = values.get(key);
    const isRestless = RESTLESS_CLASSES.has(after?.summary?.type ?? "");
    if (!isRestless && (references.has(key) || after?.isShared || after?.isLive))
      return mayChangeInPlace && after?.hash !== before.hash;
    return after?.hash !== before.hash;
  });
}

/** Gives each written variable its `shares`. */
export function noteSharing(
  writes: Map<Key, Value | null>,
  { sharing, assigned }: Observation,
  state: StateHashes,
): void {
  const identify = (keys: Key[], values: ReadonlyMap<Key, Value | null>): string[] =>
    keys.flatMap((key) => {
      const value = values.get(key);
      return value ? identityOf(key, value.hash) : [];
    });
  for (const [key, value] of writes) {
    if (!value || !isKind(key, "var") || key === SEED) continue;
    // One that changed without being assigned still has the memory that it had.
    const { before = [], after = [] } = assigned.includes(key)
      ? (sharing.find((each) => each.key === key) ?? {})
      : { before: [key] };
    const shares = [...identify(before, state.values), ...identify(after, writes)];
    if (shares.length > 0) writes.set(key, { ...value, shares: shares.sort() });
  }
}
