import path from "node:path";
import type { Block, Notebook } from "../../server/document/model";
import { keyOf, keysOf, namesOf, SEED, type ByKey, type Kind } from "../cache/keys";
import { isWithin } from "../cache/outside";
import { AMBIENT_VARIABLES } from "../cache/vocabulary";
import type { Assessment } from "./chunkStates";
import type { Provenance } from "./results";

export function describeProvenance(
  block: Block,
  assessments: Map<Block, Assessment>,
  { project }: Notebook,
  /** When the last request ran the block; undefined where it did not. */
  lastRanAt: number | undefined,
): Provenance | undefined {
  const assessment = assessments.get(block);
  if (!assessment?.record) return undefined;
  const { record, providers } = assessment;
  const { at: ranAt, milliseconds, runtime, seed, packages } = record.run;
  const read = (...kinds: Kind[]): string[] => namesIn(record.reads, kinds);
  const inProject = (names: string[]): string[] =>
    names.map((name) => path.resolve(project.root, name));
  const isLibrary = (file: string): boolean =>
    read("package").some((folder) =>
      isWithin(path.dirname(path.resolve(project.root, folder)), file),
    );
  return {
    ...{ ranAt, milliseconds, runtime, seed, packages },
    isFromCache: ranAt !== lastRanAt,
    variables: [
      ...read("var").map((name) => ({ name, from: providers.get(keyOf("var", name)) })),
      ...read("param").map((name) => ({ name: `params$${name}` })),
    ],
    drawsRandomNumbers: SEED in record.reads,
    defines: namesIn(record.writes, ["var"]).filter((name) => record.writes[keyOf("var", name)]),
    filesRead: inProject(read("file", "text", "tree")).filter((file) => !isLibrary(file)),
    filesWritten: inProject(
      Object.keys(record.files).filter((name) => record.files[name] !== "absent"),
    ),
    environmentVariables: read("env").filter(
      (name) => !AMBIENT_VARIABLES.has(name) && record.words.includes(name),
    ),
    dependents: [...assessments].flatMap(([other, below]) =>
      [...below.providers.values()].includes(block) ? [other] : [],
    ),
  };
}

function namesIn(table: ByKey<unknown>, kinds: Kind[]): string[] {
  const keys = keysOf(table).filter((key) => key !== SEED);
  return [...new Set(namesOf(keys, ...kinds))];
}
