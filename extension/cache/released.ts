// Reads records of format 1, which kept one hazard as a sentence and saw less of packages.
import { ABSENT } from "../system/digest";
import { aspectKey } from "./formatFacts";
import { entriesOf, isKind, keysOf, namesOf, SEED, type Key } from "./keys";
import { HISTORY_CALLS, R_PACKAGES } from "./knownFunctions";
import { identityOf, RECORD_FORMAT, type StepRecord, type Value } from "./record";

interface ReleasedRecord extends StepRecord {
  unseen?: { reason: string; isByRequest?: boolean };
}

/** Format 1 missed the answers of these, or what they attach or call. */
const MISSED_CALLS = new Set([
  ..."normalizePath file_path_as_absolute Sys.readlink file.access".split(" "),
  ..."file.info file.mtime file.mode file_test use attachNamespace conflictRules".split(" "),
  ..."proc.time Sys.getpid .Call .C .External .Fortran problems metadata".split(" "),
  ...HISTORY_CALLS,
]);

/** A record that a fault of its format could have made wrong is marked, and shows as stale. */
export function upgradeRecord(stored: ReleasedRecord): StepRecord {
  if (stored.format === RECORD_FORMAT) return stored;
  const { unseen, ...record } = stored;
  const isSuspect =
    (unseen && !unseen.isByRequest) ||
    record.words?.some((word) => MISSED_CALLS.has(word)) ||
    (record.usesPackages && hasOtherPackages(record));
  return {
    ...record,
    // It was knitted with no format, so any data frame was printed as text.
    reads: { ...record.reads, [aspectKey("df_print")]: ABSENT },
    writes: withPossibleSharing(record),
    ...(unseen?.isByRequest && { hazards: [{ kind: "requested" }] }),
    ...(isSuspect && { isSuspect: true }),
  };
}

function hasOtherPackages({ reads, writes }: StepRecord): boolean {
  return namesOf([...keysOf(reads), ...keysOf(writes)], "loaded").some(
    (name) => !R_PACKAGES.has(name),
  );
}

/** It did not say which values share memory, so each may do so with all that the step handled. */
function withPossibleSharing({ reads, writes }: StepRecord): StepRecord["writes"] {
  const isData = (key: Key, value?: Value | null): boolean =>
    isKind(key, "var") && key !== SEED && value !== null && !value?.isFunction;
  const shares = [
    ...entriesOf(reads).flatMap(([key, hash]) => (isData(key) ? identityOf(key, hash) : [])),
    ...entriesOf(writes).flatMap(([key, value]) =>
      value && isData(key, value) ? identityOf(key, value.hash) : [],
    ),
  ];
  return Object.fromEntries(
    entriesOf(writes).map(([key, value]) => [
      key,
      isData(key, value) && shares.length > 1 ? { ...value, shares } : value,
    ]),
  ) as StepRecord["writes"];
}
