// Makes the record that one run of a whole chunk would have left, from those of its parts.
import type { Dependencies } from "./dependencies";
import { gatherHazards, type Hazard } from "./hazards";
import { setAside } from "./keeping";
import { entriesOf, isAboutPath, isKind, keyOf, keysOf, namesOf, parseKey } from "./keys";
import type { ByKey, Key } from "./keys";
import { nameOfPart, type Division } from "./parts";
import { allHazardsOf, identityOf, type Part, type StepRecord, type Usage } from "./record";
import { digestSections } from "./sections";

/** The last of `records` has the chunk's output. It may have run no statement, and only shown them. */
export async function joinParts(
  records: StepRecord[],
  division: Division,
  before: Dependencies,
): Promise<StepRecord> {
  const { state } = before;
  const last = records.at(-1) as StepRecord;
  const all = <Item>(pick: (record: StepRecord) => Item[]): Item[] => [
    ...new Set(records.flatMap(pick)),
  ];
  const { reads, essences } = await joinReads(records, before);
  const found = gatherHazards([...records.flatMap(allHazardsOf), ...findRewrites(records)]);
  const packages = new Map(all(({ run }) => run.packages).map((each) => [each.name, each]));
  const programs = all(({ run }) => run.programs ?? []);
  const meta = all(({ output }) => output.meta ?? []);
  const joined: StepRecord = {
    ...last,
    setAside: undefined,
    ...(last.isKept ? setAside(found) : { hazards: found }),
    reads,
    essences,
    words: all(({ words }) => words),
    absent: all(({ absent }) => absent).filter((name) => !state.has(name)),
    assigned: all(({ assigned }) => assigned),
    seesAllNames: records.some(({ seesAllNames }) => seesAllNames),
    usesPackages: records.some(({ usesPackages }) => usesPackages),
    usage: joinUsage(records.map(({ usage }) => usage ?? { draws: true })),
    writes: joinWrites(records),
    files: Object.assign({}, ...records.map(({ files }) => files)),
    sections: digestSections(reads, before.context),
    isTimed: records.some(({ isTimed }) => isTimed) || undefined,
    part: joinShown(records, division),
    output: {
      ...last.output,
      codeFiles: all(({ output }) => output.codeFiles),
      meta: meta.length > 0 ? meta : undefined,
    },
    run: {
      ...last.run,
      at: (records.findLast(({ part }) => part) ?? last).run.at,
      programs: programs.length > 0 ? programs.sort() : undefined,
      origin: (records.findLast(({ part }) => part) ?? last).run.origin,
      milliseconds: records.reduce((sum, { run }) => sum + run.milliseconds, 0),
      packages: [...packages.values()].sort((left, right) => left.name.localeCompare(right.name)),
    },
  };
  for (const key of state.ambientKeys(joined)) reads[key] ??= await before.valueOf(key);
  return joined;
}

/** A later part read the state that the earlier ones left, which follows from the one before them. */
async function joinReads(
  records: StepRecord[],
  before: Dependencies,
): Promise<{ reads: ByKey<string>; essences?: ByKey<string> }> {
  const reads: ByKey<string> = {};
  const essences: ByKey<string> = {};
  const written = new Set<Key>();
  for (const [index, record] of records.entries()) {
    for (const [key, hash] of entriesOf(record.reads)) {
      const dependency = parseKey(key);
      const isOwn =
        isKind(key, "var", "exists", "aliases") && written.has(keyOf("var", dependency.name));
      // What it changed in place may be any value that the earlier parts read.
      if (isOwn && isKind(key, "aliases"))
        for (const alias of namesOf(keysOf(reads), "var").map((name) => keyOf("aliases", name)))
          reads[alias] ??= await before.valueOf(alias);
      if (isOwn) continue;
      const essence = written.has(key) ? undefined : record.essences?.[key];
      if (!essence) delete essences[key];
      else if (!(key in reads)) essences[key] = essence;
      const isAsRead = index === 0 || essence || isAboutPath(dependency);
      reads[key] ??= isAsRead ? hash : await before.valueOf(key);
    }
    for (const key of keysOf(record.writes)) written.add(key);
  }
  return { reads, essences: keysOf(essences).length > 0 ? essences : undefined };
}

function findRewrites(records: StepRecord[]): Hazard[] {
  return records.flatMap(({ files }, index) =>
    Object.keys(files)
      .filter((name) => records.slice(0, index).some(({ reads }) => keyOf("file", name) in reads))
      .map((subject): Hazard => ({ kind: "rewrites", subject })),
  );
}

/** A value shares memory with all that the passing values behind it did. */
function joinWrites(records: StepRecord[]): StepRecord["writes"] {
  const writes: StepRecord["writes"] = {};
  const passing = new Map<string, string[]>();
  for (const record of records) {
    for (const [key, value] of entriesOf(record.writes)) {
      const shares = value?.shares?.flatMap((other) => [other, ...(passing.get(other) ?? [])]);
      writes[key] = value && shares ? { ...value, shares: [...new Set(shares)].sort() } : value;
    }
    for (const key of keysOf(record.writes)) {
      const value = writes[key];
      if (value?.shares) passing.set(identityOf(key, value.hash), value.shares);
    }
  }
  return writes;
}

function joinUsage(usages: Usage[]): Usage {
  const union = (pick: (usage: Usage) => string[] | undefined): string[] | undefined =>
    usages.every(pick) ? [...new Set(usages.flatMap((usage) => pick(usage) ?? []))] : undefined;
  const packages = union((usage) => usage.packages);
  return {
    draws: usages.some(({ draws }) => draws),
    touchesDevice: usages.some(({ touchesDevice }) => touchesDevice),
    usesS4: usages.some(({ usesS4 }) => usesS4),
    packages,
    options: union((usage) => usage.options),
    classes: union((usage) => usage.classes),
    names: union((usage) => usage.names),
    probed: union((usage) => usage.probed),
    readsVariables: union((usage) => usage.readsVariables),
  };
}

/** Undefined unless each statement can be shown again. */
function joinShown(records: StepRecord[], division: Division): Part | undefined {
  const parts = records.flatMap(({ part }) => part ?? []);
  const shown: Part["shown"] = [];
  let count = 0;
  for (const part of parts) {
    shown.push(...part.shown.map(({ from, bytes }) => ({ from: count + from, bytes })));
    count += part.count;
  }
  if (count !== division.statements.length) return undefined;
  const joined = {
    count,
    shown,
    needsComments: parts.some(({ needsComments }) => needsComments),
    needsOptions: parts.some(({ needsOptions }) => needsOptions),
    needsLabel: parts.some(({ needsLabel }) => needsLabel),
    hasFigures: parts.some(({ hasFigures }) => hasFigures),
  };
  return { ...joined, name: nameOfPart(division, 0, joined) };
}
