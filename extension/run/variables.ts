import type { Block } from "../../server/document/model";
import { entriesOf, parseKey } from "../cache/keys";
import { blobsOfValue } from "../cache/record";
import type { ValueSummary } from "../kernels/items";
import type { ChunkState } from "./chunkStates";

export interface Variable extends ValueSummary {
  name: string;
  /** The size of its saved form. */
  bytes: number;
  /** The last block that assigned or changed it. */
  definedIn: Block;
  /** Where it is saved, and then its pieces. Empty where it holds a pointer. */
  blobs: string[];
}

/** The workspace at the end of the notebook, by each block's last record. No R is needed. */
export function listVariables(chunkStates: Map<Block, ChunkState>): Variable[] {
  const variables = new Map<string, Variable>();
  for (const [definedIn, { record }] of chunkStates) {
    for (const [key, value] of entriesOf(record?.writes ?? {})) {
      const { kind, name } = parseKey(key);
      if (kind !== "var" || name.startsWith(".")) continue;
      if (!value) variables.delete(name);
      else if (value.summary)
        variables.set(name, { ...value.summary, name, definedIn, blobs: blobsOfValue(value) });
    }
  }
  return [...variables.values()].sort((left, right) => left.name.localeCompare(right.name));
}
