import path from "node:path";
import { isInside } from "../../server/base/paths";
import type { Block, Notebook } from "../../server/document/model";
import { AMBIENT_VARIABLES } from "../cache";
import { keyOf, keysOf, namesOf, SEED, type ByKey, type Kind } from "../cache/keys";
import type { ChunkState } from "./chunkStates";
import type { Provenance } from "./results";

export function describeProvenance(
  block: Block,
  chunkStates: Map<Block, ChunkState>,
  { project }: Notebook,
  /** When the last request ran the block; undefined where it did not. */
  lastRanAt: number | undefined,
): Provenance | undefined {
  const chunkState = chunkStates.get(block);
  if (!chunkState?.record) return undefined;
  const { record, providers } = chunkState;
  const { at: ranAt, milliseconds, runtime, seed, packages, programs, origin } = record.run;
  const read = (...kinds: Kind[]): string[] => namesOfKinds(record.reads, kinds);
  const inProject = (names: string[]): string[] =>
    names.map((name) => path.resolve(project.root, name));
  const isLibrary = (file: string): boolean =>
    read("package").some((folder) =>
      isInside(path.dirname(path.resolve(project.root, folder)), file),
    );
  return {
    ...{ ranAt, milliseconds, runtime, seed, packages, programs, origin },
    isFromCache: ranAt !== lastRanAt,
    variables: [
      ...read("var").map((name) => ({ name, from: providers.get(keyOf("var", name)) })),
      ...read("param").map((name) => ({ name: `params$${name}` })),
    ],
    drawsRandomNumbers: SEED in record.reads,
    defines: namesOfKinds(record.writes, ["var"]).filter(
      (name) => record.writes[keyOf("var", name)],
    ),
    filesRead: inProject(read("file", "text", "tree")).filter((file) => !isLibrary(file)),
    filesWritten: inProject(
      Object.keys(record.files).filter((name) => record.files[name] !== "absent"),
    ),
    environmentVariables: read("env").filter(
      (name) => !AMBIENT_VARIABLES.has(name) && record.words.includes(name),
    ),
    dependents: [...chunkStates].flatMap(([other, below]) =>
      [...below.providers.values()].includes(block) ? [other] : [],
    ),
  };
}

function namesOfKinds(table: ByKey<unknown>, kinds: Kind[]): string[] {
  const keys = keysOf(table).filter((key) => key !== SEED);
  return [...new Set(namesOf(keys, ...kinds))];
}
