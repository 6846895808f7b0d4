// Checks a record that was made without the watcher against the one that it would have made.
import path from "node:path";
import { keysOf, parseKey, type Key } from "../keys";
import { allHazardsOf, type Audit, type StepRecord } from "../record";

export function audit(portable: StepRecord, watched: StepRecord): Audit {
  const used = (record: StepRecord): string[] => [
    ...keysOf(record.reads).flatMap((key) => contentOf(key, record) ?? []),
    ...Object.keys(record.files),
  ];
  const known = used(portable);
  const isKnown = (name: string): boolean =>
    known.some((other) => other === name || name.startsWith(`${other}/`));
  const essence = (record: StepRecord): string =>
    JSON.stringify([
      keysOf(record.reads).sort(),
      Object.keys(record.files).sort(),
      allHazardsOf(record),
    ]);
  return {
    missed: used(watched).filter((name) => !path.isAbsolute(name) && !isKnown(name)),
    differs: essence(portable) !== essence(watched),
  };
}

/** The file or folder whose content the key stands for. */
function contentOf(key: Key, { reads }: StepRecord): string | undefined {
  const { kind, name } = parseKey(key);
  const isContent = ["file", "text", "tool", "tree", "package"].includes(kind);
  return isContent && reads[key] !== "absent" ? name : undefined;
}
