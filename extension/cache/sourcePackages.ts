// Packages that `load_all()` loads from their sources. The chunks below depend on each function that
// they can reach, and on everything else in the package as a whole.
import { identifiersOf, namesInText } from "../../server/analysis/identifiers";
import { topLevelStatements } from "../../server/analysis/topLevel";
import { diskFiles } from "../../server/document/files";
import { scriptsOfPackage } from "../../server/document/packageScripts";
import { digest } from "../system/digest";
import { isKind, keyOf, parseKey, sourceKey, type ByKey, type Key } from "./keys";
import { FUNCTION_FINDERS, NAME_BUILDERS, NAMESPACE_REACHERS } from "./knownFunctions";
import type { Value } from "./record";
import type { StateHashes } from "./stateHashes";

export interface SourcePackage {
  /** One for all of its functions, and one for each. */
  values: Map<Key, Value>;
  /** Of what is not a plain function: data, methods, classes, load hooks. */
  restHash: string;
  restWords: string[];
}

/** A string may be code, as in a formula or a template. */
function reachableNames(pieces: string[]): string[] {
  const { names, strings } = identifiersOf(pieces);
  return [...new Set([...names, ...strings.flatMap(namesInText)])];
}

export function readSourcePackage(name: string, folder: string): SourcePackage {
  const functions = new Map<string, string[]>();
  const rest: string[] = [];
  for (const file of scriptsOfPackage(folder)) {
    for (const { text, defines } of topLevelStatements(diskFiles.read(file) ?? "")) {
      if (defines) functions.set(defines, [...(functions.get(defines) ?? []), text]);
      else rest.push(text);
    }
  }
  const values = new Map<Key, Value>([[sourceKey(name), { hash: digest([...functions].sort()) }]]);
  for (const [defined, texts] of functions)
    values.set(sourceKey(name, defined), { hash: digest(texts), symbols: reachableNames(texts) });
  return { values, restHash: digest(rest), restWords: reachableNames(rest) };
}

/** The keys of all that code with these words can reach. A word that names nothing yet counts too. */
export function sourceKeys(
  words: Iterable<string>,
  values: Map<Key, Pick<Value, "symbols">>,
): Key[] {
  const packages = [...values.keys()]
    .map(parseKey)
    .flatMap((each) => (each.kind === "source" && !each.name ? each.owner : []));
  if (packages.length === 0) return [];
  const reached = new Set(words);
  let seesAll = [...reached].some((word) => NAMESPACE_REACHERS.has(word));
  // A set visits what is added on the way.
  for (const word of reached) {
    for (const inner of packages.flatMap(
      (owner) => values.get(sourceKey(owner, word))?.symbols ?? [],
    )) {
      seesAll ||= [NAME_BUILDERS, FUNCTION_FINDERS, NAMESPACE_REACHERS].some((names) =>
        names.has(inner),
      );
      reached.add(inner);
    }
  }
  return packages.flatMap((owner) => [
    ...[...reached].map((word) => sourceKey(owner, word)),
    ...(seesAll ? [sourceKey(owner)] : []),
  ]);
}

export function hasSourcePackage({ values }: StateHashes): boolean {
  return values.has(keyOf("effects")) && [...values.keys()].some((key) => isKind(key, "source"));
}

/** What the chunks below depend on, in place of all that the loading step read. */
export function digestLoading(
  loaded: SourcePackage[],
  words: Iterable<string>,
  otherReads: ByKey<string>,
): string {
  const values = new Map(loaded.flatMap((each) => [...each.values]));
  const reached = sourceKeys([...words, ...loaded.flatMap(({ restWords }) => restWords)], values);
  return digest(
    otherReads,
    loaded.map(({ restHash }) => restHash),
    reached.sort().flatMap((key) => values.get(key)?.hash ?? []),
  );
}
