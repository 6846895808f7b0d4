// A chunk that reads a target depends on that target's row of the metadata, and not on the whole file.
import fs from "node:fs";
import { statOf } from "../../server/base/paths";
import { metadataFile, TARGET_READERS } from "../../server/document/targets";
import { ABSENT, digest } from "../system/digest";
import { signatureOf } from "../system/fileHashes";
import { keyOf, pipelineKey, type Key } from "./keys";

/** The columns that decide what `tar_read()` gives. */
const COLUMNS = ["type", "data", "path", "format", "repository", "iteration", "children"];
const SELECTORS = /^(starts_with|ends_with|contains|matches|everything|any_of|num_range|last_col)$/;

type Row = Record<string, string | undefined>;
const tables = new Map<string, { signature: string; rows: Map<string, Row> }>();

function readRows(store: string): Map<string, Row> {
  const file = metadataFile(store);
  const stats = statOf(file);
  if (!stats?.isFile()) return new Map();
  const signature = signatureOf(stats);
  if (tables.get(file)?.signature !== signature) {
    const [header = [], ...lines] = fs
      .readFileSync(file, "utf8")
      .split(/\r?\n/)
      .map((line) => line.split("|"));
    const rows = lines.map((cells): Row =>
      Object.fromEntries(header.map((column, at) => [column, cells[at]])),
    );
    // A later row replaces an earlier one.
    tables.set(file, { signature, rows: new Map(rows.map((row) => [row.name ?? "", row])) });
  }
  return tables.get(file)?.rows as Map<string, Row>;
}

export function digestTarget(store: string, name: string): string {
  const rows = readRows(store);
  if (!name) return digest([...rows.keys()].sort());
  const row = rows.get(name);
  const children = row?.children?.split("*").map((child) => rows.get(child)) ?? [];
  return row
    ? digest([row, ...children].map((each) => COLUMNS.map((column) => each?.[column])))
    : ABSENT;
}

/**
 * The keys for the targets that a step read, whose stores are named as the cache names files.
 * `replaced` are the keys that they make needless.
 */
export function targetKeys(
  read: { store: string; name: string }[],
  words: Set<string>,
): { keys: Key[]; replaced: Key[] } {
  const stores = [...new Set(read.map(({ store }) => store))];
  const isSelected =
    read.some(({ name }) => !words.has(name)) || [...words].some((word) => SELECTORS.test(word));
  const readsMore = [...words].some(
    (word) => word.startsWith("tar_") && !TARGET_READERS.test(word),
  );
  return {
    keys: [
      ...read.map(({ store, name }) => pipelineKey(store, name)),
      ...(isSelected ? stores.map((store) => pipelineKey(store)) : []),
    ],
    replaced: readsMore
      ? []
      : stores.flatMap((store) => [
          keyOf("file", `${store}/meta/meta`),
          keyOf("time", `${store}/meta/meta`),
          keyOf("tree", store),
          keyOf("tree", `${store}/meta`),
        ]),
  };
}
