// Loading the packages above can take longer than the step. One that needs none runs without them.
import { identifiersOf } from "../../../server/analysis/identifiers";
import { isKind, isRestorable, keyOf, keysOf, parseKey, type Key } from "../keys";
import { KNITTING_PACKAGES, R_PACKAGES } from "../knownFunctions";
import type { Observation } from "../observation";
import type { StepRecord, Value } from "../record";
import type { StateHashes } from "../stateHashes";
import type { Step } from "../step";
import { loadedIn, Relevance } from "../usage";

/** What such a restore leaves out. A variable is loaded only when it is read, so none is. */
export function needsPackage(key: Key, value: Value): boolean {
  const dependency = parseKey(key);
  if (dependency.kind === "loaded") return !R_PACKAGES.has(dependency.name);
  if (dependency.kind === "state") return !KNITTING_PACKAGES.has(dependency.owner);
  return isKind(key, "search") || (!isKind(key, "var") && !!value.packages);
}

/** A guess from its code and its last run. `hasMissedPackages` tells afterwards. */
export function seemsToNeedNone(
  step: Step,
  state: StateHashes,
  previous: StepRecord | undefined,
): boolean {
  const { names, strings, packages } = identifiersOf(step.code);
  const values = names.flatMap((name) => state.values.get(keyOf("var", name)) ?? []);
  const words = [...names, ...strings, ...values.flatMap(({ symbols = [] }) => symbols)];
  if (
    step.kind !== "block" ||
    // A wrong guess would run its programs twice.
    (step.block?.kind === "chunk" && step.block.engine !== "r" && !previous) ||
    packages.length > 0 ||
    (previous && previous.usage?.packages?.length !== 0) ||
    values.some((value) => value.packages || value.isLive) ||
    words.some((word) => !state.has(word) && state.providerOf(word))
  )
    return false;
  const classes = [...words, ...values.flatMap((value) => value.classes ?? [])];
  const usage = { draws: false, options: [], readsVariables: [], ...previous?.usage };
  const relevance = new Relevance({ ...usage, packages: [], classes }, loadedIn(state.values));
  return ![...state.ambient].some(
    ([key, value]) => needsPackage(key, value) && !isKind(key, "search") && relevance.bears(key),
  );
}

export function changesPackages({ loaded, exports, hasEffect }: Observation): boolean {
  const isOther = loaded.some(({ name }) => !KNITTING_PACKAGES.has(name));
  return isOther || Object.keys(exports).length > 0 || !!hasEffect;
}

/** Whether the run depends on anything that the process did not hold. */
export function hasMissedPackages(
  { reads }: StepRecord,
  state: StateHashes,
  held: ReadonlyMap<Key, string>,
): boolean {
  return keysOf(reads).some((key) => {
    const value = state.values.get(key);
    if (isKind(key, "provider")) return true;
    const isHeldKind = isRestorable(key) || isKind(key, "loaded", "search");
    return value && isHeldKind && needsPackage(key, value) && held.get(key) !== value.hash;
  });
}
