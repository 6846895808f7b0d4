// Values that only the process which made them has. No hash shows a change to one, so a step that
// uses one counts as changing it.
import path from "node:path";
import { uniqueDigest } from "../system/digest";
import type { Hazard } from "./hazards";
import { isKind, type Key } from "./keys";
import { describeKey } from "./reasons";
import type { StepRecord, Value } from "./record";
import type { FinishedStep } from "./recording";
import type { Held, StateHashes } from "./stateHashes";

/**
 * Adds to `writes` the live values that the step may have changed. Gives those that it read, with
 * those that may point to the same memory.
 */
export function followLiveValues(
  { observation }: FinishedStep,
  writes: Map<Key, Value | null>,
  state: StateHashes,
  { isKept, directory }: { isKept: boolean; directory: string },
): Key[] {
  const used = observation.read.filter((key) => {
    const { isLive, isInert } = state.values.get(key) ?? {};
    return isLive && (!isInert || observation.leavesTemporary);
  });
  const makers = state.makersOf(used);
  const kin = [...(makers.size > 0 ? state.values : [])].flatMap(([key, value]) =>
    value.makers?.some((maker) => makers.has(maker)) ? key : [],
  );
  const reads = [...new Set([...used, ...kin])];
  const before = (key: Key): Held => state.values.get(key) as Held;
  // Such a connection is made anew in every build, which must not run the kept step again.
  const spared = reads.filter(
    (key) => isKept && before(key).essence && !observation.assigned.includes(key),
  );
  for (const key of reads) {
    if (spared.includes(key)) writes.delete(key);
    else if (!writes.has(key))
      writes.set(key, { ...storedFormOf(before(key)), hash: uniqueDigest() });
  }
  // A pointer may hold a file open, so each step that uses it watches that file too.
  const paths = [
    ...reads.flatMap((key) => before(key).paths ?? []),
    ...observation.files
      .filter(({ isLoading, after }) => !isLoading && after.kind === "file")
      .map(({ path: file, isAbsolute }) => (isAbsolute ? file : path.relative(directory, file))),
  ];
  for (const [key, value] of paths.length > 0 ? writes : [])
    if (value?.isPointer)
      writes.set(key, { ...value, paths: [...new Set([...(value.paths ?? []), ...paths])] });
  return reads;
}

function storedFormOf(held: Held): Value {
  const value: Value & Partial<Held> = { ...held };
  delete value.writer;
  delete value.order;
  delete value.makers;
  return value;
}

/** A pointer can be made again. Not so a connection, nor one to a file that is being written. */
export function findLiveHazards(
  writes: Map<Key, Value | null>,
  files: StepRecord["files"],
): Hazard[] {
  const wroteFiles = Object.keys(files).length > 0;
  const unsafe = [...writes].flatMap(([key, value]) => {
    const isSafe = (value?.isInert && isKind(key, "var")) || (value?.isPointer && !wroteFiles);
    return value?.isLive && !isSafe ? key : [];
  });
  return unsafe.map((key) => ({ kind: "live-value", subject: describeKey(key) }));
}
