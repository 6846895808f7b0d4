// The difference between what a process holds and what a step needs, as actions for r/track/restore.R.
import type { RValue } from "../../kernels/rConnection";
import { isKind, isRestorable, parseKey, type Key } from "../keys";
import type { Held, StateHashes } from "../stateHashes";
import { needsPackage } from "./withoutPackages";

/** `values` loads no package by name, and `base` also leaves out the settings that would. */
export type Extent = "all" | "values" | "base";

export interface RestorePlan {
  actions: RValue[];
  /** What the process holds afterwards, where that changes. */
  held: Map<Key, string | undefined>;
  /** A setting that only another process had. */
  unrestorable?: Key;
}

/** In place of the hash of a value that only another process had. */
export const MISSING = "missing";

export function planRestore(
  held: Map<Key, string>,
  state: StateHashes,
  extent: Extent,
  fileOf: (blob: string) => string,
): RestorePlan {
  const plan: RestorePlan = { actions: [], held: new Map() };
  for (const key of held.keys()) {
    if (state.values.has(key) || !isRestorable(key)) continue;
    plan.actions.push({ kind: "reset", key });
    plan.held.set(key, undefined);
  }
  const isRestored = (key: Key): boolean =>
    (isRestorable(key) || (extent !== "values" && isKind(key, "loaded", "search"))) &&
    !(extent === "base" && needsPackage(key, state.values.get(key) as Held));
  const wanted = new Map<Key, Held>();
  state.values.forEach((value, key) => {
    if (held.get(key) !== value.hash && isRestored(key)) wanted.set(key, value);
  });
  // Values that share a reference are loaded together, or they would no longer share it.
  const groups = new Set([...wanted.values()].flatMap((value) => groupOf(value) ?? []));
  for (const [key, value] of groups.size > 0 ? state.values : [])
    if (groups.has(groupOf(value) ?? "") && isRestored(key)) wanted.set(key, value);
  // A package sees the options that were set before it loaded, and has its own set after.
  const rank = (key: Key): number =>
    isKind(key, "loaded") ? 1 : isKind(key, "option", "env", "session") ? 0 : 2;
  const order = ([key, value]: [Key, Held]): number =>
    isKind(key, "search") ? Infinity : 3 * value.order + rank(key);
  for (const [key, value] of [...wanted].sort((left, right) => order(left) - order(right))) {
    const { kind, name } = parseKey(key);
    const { blob, library, entries, isLocked, isLive } = value;
    plan.held.set(key, isLive ? MISSING : value.hash);
    if (kind === "loaded") plan.actions.push({ kind: "load", name, library });
    else if (kind === "search") plan.actions.push({ kind, entries });
    else if (value.isRemoved) plan.actions.push({ kind: "remove", key });
    else if (isLive && kind !== "var") plan.unrestorable = key;
    // A variable without a file is missed only if code reads it.
    else
      plan.actions.push({
        kind: "set",
        key,
        file: blob && fileOf(blob),
        pieces: value.pieces?.map(fileOf),
        group: groupOf(value),
        isLocked,
      });
  }
  return plan;
}

export function groupOf({ isShared, blob, order }: Held): string | undefined {
  return isShared && blob ? `${order} ${blob}` : undefined;
}
