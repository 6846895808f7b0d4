// An edit to a script of external chunks changes only those chunks, not all that its reader sets up.
import { digest } from "../system/digest";
import type { Dependencies } from "./dependencies";
import { entriesOf, isKind, keyOf, type ByKey, type Key } from "./keys";
import { findChange } from "./lookup";
import type { StepRecord } from "./record";
import type { RunContext } from "./step";

/** Label -> the hash of its code, for the sections of the scripts among `reads`. */
export function digestSections(
  reads: ByKey<string>,
  context: RunContext,
): Record<string, string> | undefined {
  const read = context.notebook.sections.filter(({ file }) => scriptKey(file, context) in reads);
  return read.length > 0
    ? Object.fromEntries(
        read.map(({ label, code }) => [label, digest(code.map(({ text }) => text))]),
      )
    : undefined;
}

function scriptKey(file: string, { disk }: RunContext): Key {
  return keyOf("text", disk.nameOf(file));
}

/** All that a rerun would change, if nothing but sections that the step only read has changed. */
export async function findEditedSections(
  record: StepRecord,
  dependencies: Dependencies,
): Promise<Key[] | undefined> {
  const { step, context } = dependencies;
  const before = record.sections;
  const runsScripts = record.words.some((word) => /source|knit_code|knit_child/.test(word));
  if (!before || record.key !== step.key || runsScripts) return undefined;
  const now = digestSections(record.reads, context) ?? {};
  const labels = Object.keys(before);
  const isPlain = labels.every((label) => {
    const key = keyOf("code", label);
    return key in record.writes && !(keyOf("chunk", label) in record.reads) && label !== step.label;
  });
  if (!isPlain || Object.keys(now).join() !== labels.join()) return undefined;
  const scripts = new Set(context.notebook.sections.map(({ file }) => scriptKey(file, context)));
  const others = entriesOf(record.reads).filter(
    ([key]) => !isKind(key, "text") || !scripts.has(key),
  );
  if (await findChange({ ...record, reads: Object.fromEntries(others) }, dependencies))
    return undefined;
  const edited = labels.filter((label) => before[label] !== now[label]);
  return [
    keyOf("sections"),
    keyOf("ran", step.label),
    ...edited.map((label) => keyOf("code", label)),
  ];
}
