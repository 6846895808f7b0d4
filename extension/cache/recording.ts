// Makes the record of a run from what the kernel and the tracker report.
import path from "node:path";
import type { BlockOutput, Runtime, Trace } from "../kernels/kernel";
import { ABSENT, digest, uniqueDigest } from "../system/digest";
import type { Dependencies } from "./dependencies";
import { essentialReads, findEssences, findRemadeInputs, readsIndexes } from "./essences";
import { FileUses } from "./fileUses";
import { findUsage } from "./findUsage";
import { aspectsRead } from "./formatFacts";
import { gatherHazards, hasHazard, isRepeatable, type Hazard } from "./hazards";
import { hostKeys } from "./hostKeys";
import type { InferredEffects } from "./inferredEffects";
import { asksToKeep, dropOwnOutputs, setAside } from "./keeping";
import { entriesOf, isKind, keyOf, parseKey, SEED, SEED_NAME, type ByKey, type Key } from "./keys";
import * as knownFunctions from "./knownFunctions";
import { findLiveHazards, followLiveValues } from "./liveValues";
import type { Observation } from "./observation";
import { thisOrigin } from "./origin";
import { storeOutput } from "./outputs";
import { describePackageChanges } from "./packageChanges";
import { describePart } from "./parts";
import type { WatchedRun } from "./programs/watchedRun";
import {
  askedPackages,
  codeKeys,
  contextKeys,
  providerKeys,
  stateKeys,
  textsRead,
  variableKeys,
} from "./readKeys";
import { RECORD_FORMAT, type RunFacts, type StepRecord, type Value } from "./record";
import type { StoredValues } from "./savedValues";
import { digestSections } from "./sections";
import { noteSharing } from "./sharing";
import { digestLoading, hasSourcePackage, readSourcePackage, sourceKeys } from "./sourcePackages";
import type { StateHashes } from "./stateHashes";
import { directoryOf } from "./step";
import { targetKeys } from "./targets";
import type { Vocabularies } from "./vocabularies";

export interface FinishedStep {
  output: BlockOutput;
  trace: Trace;
  observation: Observation;
  stored: StoredValues;
  changedInPlace: Key[];
  inferred: InferredEffects;
  vocabularies: Vocabularies;
  /** File -> the hash of its text, for the scripts and children that the host read for it. */
  texts: Map<string, string>;
  /** What the watcher adds, beyond the observation. */
  watched?: Pick<WatchedRun, "keys" | "programs">;
  runtime: Runtime;
  startedAt: number;
  milliseconds: number;
}

export async function recordRun(
  run: FinishedStep,
  dependencies: Dependencies,
): Promise<StepRecord> {
  const { observation, inferred, output, stored } = run;
  const { state, step, context } = dependencies;
  const { store, disk, notebook } = context;
  const { seesAllNames, usesPackages } = inferred;
  const directory = directoryOf(step, notebook);
  const files = await FileUses.of(observation, {
    ...{ store, disk, usesPackages },
    packageFolders: packageFolders(observation, dependencies),
    libraries: observation.libraries,
    strings: [
      ...inferred.paths,
      ...[...stored.values.values()].flatMap((value) => value?.paths ?? []),
    ].filter((text) => !observation.temporary || !text.includes(observation.temporary)),
    fragments: observation.hasCompiledCode ? inferred.code.strings : [],
    spelled: [...inferred.code.strings, ...inferred.paths],
    directory,
    startedAt: run.startedAt,
  });
  const packages = await describePackageChanges(run, files, dependencies);
  const isKept = asksToKeep(run.trace);
  const writes = new Map([...changedValues(run, state), ...packages.writes]);
  const usage = findUsage(run, writes, step, state);
  const liveReads = followLiveValues(run, writes, state, { isKept, directory });

  const targets = targetKeys(
    observation.targets.map(({ path: store, name }) => ({
      store: disk.nameOf(path.resolve(store)),
      name,
    })),
    inferred.words,
  );
  // Attaching a package reports which of its names the workspace masks.
  const attached = step.kind === "startup" ? [] : Object.values(observation.exports).flat();
  const keys = [
    ...(inferred.words.has(SEED_NAME) ? [SEED] : []),
    ...attached.filter((name) => state.has(name)).map((name) => keyOf("var", name)),
    ...stateKeys(run, writes, dependencies),
    ...state.ambientKeys({ ...inferred, usage }),
    ...askedPackages(run),
    ...providerKeys(usage, state),
    ...liveReads,
    ...(usesOutsideCode(run, liveReads) ? [keyOf("outside-code")] : []),
    ...(readsIndexes(run, files.outputs) ? [keyOf("indexes")] : []),
    ...packages.reads,
    ...variableKeys(run, writes, dependencies),
    ...hostKeys(inferred.words),
    ...codeKeys(run, dependencies),
    ...contextKeys(run, writes, usage, dependencies),
    ...aspectsRead(run),
    ...(files.needsRoot ? [keyOf("root")] : []),
    ...targets.keys,
    ...(run.watched?.keys ?? []),
    ...(hasSourcePackage(state)
      ? sourceKeys([...inferred.words, ...observation.lookedUp], state.values)
      : []),
  ];
  const reads: ByKey<string> = {};
  for (const key of keys) reads[key] ??= await dependencies.valueOf(key);
  for (const [file, hash] of textsRead(run, dependencies))
    reads[keyOf("text", disk.nameOf(file))] = hash;
  Object.assign(reads, files.reads);
  for (const key of targets.replaced) delete reads[key];

  const storedOutput = await storeOutput(output, context);
  const essences = findEssences(reads, writes, state, isKept);
  const found = gatherHazards([
    ...findRemadeInputs(essences, state),
    ...findHazards(run, files, stored.hasFailed || !storedOutput.isWhole),
    ...(stored.hasFailed ? [] : findLiveHazards(writes, files.outputs)),
  ]);
  const verdict = isKept
    ? setAside(gatherHazards([...(found ?? []), ...dropOwnOutputs(reads, files.outputs)]))
    : { hazards: found };
  const { hazards } = verdict;
  const isSteady = isRepeatable(hazards);
  // What cannot be saved goes by how it was made.
  const made = lazily(() =>
    digest(step.key, isSteady ? reads : essentialReads(reads, inferred.words, state)),
  );
  const token = (...more: unknown[]): Value =>
    isSteady
      ? { hash: digest(made(), ...more) }
      : { hash: uniqueDigest(), essence: digest(made(), ...more) };
  for (const [key, value] of writes)
    if (value?.isLive) writes.set(key, { ...value, essence: undefined, ...token(key) });
  noteSharing(writes, observation, state);
  if (inferred.addsOutsideCode) {
    const { hash, essence } = state.values.get(keyOf("effects")) ?? { hash: ABSENT };
    writes.set(keyOf("outside-code"), token());
    writes.set(keyOf("effects"), { hash, essence, token: token().hash });
  }
  if (inferred.hasEffect || observation.hasEffect) writes.set(keyOf("effects"), token());
  if (isSteady) splitSourcePackages(run, reads, writes, dependencies);
  if (inferred.usesNode) writes.set(keyOf("node"), token());
  const stateful = statefulPackages(observation, state);
  for (const key of stateful) writes.set(key, token());
  if (stateful.length > 0) writes.set(keyOf("compiled-steps"), token());

  // A name that it only makes itself could not have been read first, unless a package has it.
  const isOwn = (name: string): boolean =>
    !!writes.get(keyOf("var", name)) && !stored.masking.has(name) && !inferred.catchesErrors;
  const sought = [
    ...[...inferred.words].filter((name) => !isOwn(name)),
    ...observation.lookedUp,
    ...attached,
  ];
  const part = describePart(run, files.outputs);
  return {
    format: RECORD_FORMAT,
    key: step.key,
    reads,
    words: [...inferred.words],
    absent: [...new Set(sought.filter((name) => !state.has(name)))],
    assigned: inferred.code.assigned,
    seesAllNames,
    usesPackages,
    usage,
    essences,
    writes: Object.fromEntries(writes),
    files: files.outputs,
    sections: digestSections(reads, context),
    unnamed: run.trace.unnamed ?? 0,
    ...verdict,
    ...(isKept && { isKept }),
    ...((observation.isTimed || inferred.words.has("proc.time")) && { isTimed: true }),
    output: storedOutput.output,
    // Whoever planned the run knows which statements these were.
    part: part && { ...part, name: "", count: 0 },
    run: describeRun(run, packages.writes, dependencies),
  };
}

/** Once a package's compiled code keeps state, any call of it may change that state. */
export function statefulPackages({ compiled }: Observation, state: StateHashes): Key[] {
  return compiled.flatMap(({ name, keepsState }) => {
    const key = keyOf("compiled", name);
    return keepsState || state.values.has(key) ? key : [];
  });
}

/** Lets the chunks below depend on single functions of a package that `load_all()` loaded. */
function splitSourcePackages(
  { observation, inferred }: FinishedStep,
  reads: ByKey<string>,
  writes: Map<Key, Value | null>,
  { step, context }: Dependencies,
): void {
  const watched = observation.loaded.filter(({ isWatched }) => isWatched);
  if (watched.length === 0) return;
  const folders = watched.map(({ path: folder }) => context.disk.nameOf(path.resolve(folder, "R")));
  const isScript = (key: Key): boolean => {
    const { name } = parseKey(key);
    return folders.some((folder) =>
      isKind(key, "list", "tree")
        ? name === folder
        : name.startsWith(`${folder}/`) && /\.[rsq]$/i.test(name),
    );
  };
  const loaded = watched.map(({ name, path: folder }) => readSourcePackage(name, folder));
  const otherReads = Object.fromEntries(
    entriesOf(reads).filter(([key]) => !isScript(key) && !isKind(key, "time")),
  );
  const hash = digest(step.key, digestLoading(loaded, inferred.words, otherReads));
  writes.set(keyOf("effects"), { hash, token: digest(step.key, reads) });
  for (const [key, value] of loaded.flatMap(({ values }) => [...values])) writes.set(key, value);
}

/** A value that it read and left as it was is no write, unless it was assigned and may be a copy. */
function changedValues(
  { observation, stored }: FinishedStep,
  state: StateHashes,
): [Key, Value | null][] {
  const read = new Set(observation.read);
  return [...stored.values].filter(
    ([key, value]) =>
      !read.has(key) ||
      (value?.hash !== state.values.get(key)?.hash && !value?.isInert) ||
      (key !== SEED && observation.assigned.includes(key)),
  );
}

function usesOutsideCode({ inferred }: FinishedStep, liveReads: Key[]): boolean {
  return (
    inferred.addsOutsideCode ||
    liveReads.length > 0 ||
    hasHazard(inferred.hazards, "own-compiled-code")
  );
}

function lazily(compute: () => string): () => string {
  let value: string | undefined;
  return () => (value ??= compute());
}

function findHazards(
  { inferred, observation, output }: FinishedStep,
  files: FileUses,
  hasFailed: boolean,
): Hazard[] {
  const hazards = [...observation.hazards, ...inferred.hazards, ...files.hazards];
  if (hasFailed) hazards.push({ kind: "unstored" });
  const shown = output.markdown + JSON.stringify(output.htmlDependencies ?? []);
  const namesScratch = /\bfile[\da-f]{8,}/.test(shown);
  if (namesScratch || (observation.temporary && shown.includes(observation.temporary)))
    hazards.push({ kind: "shows-temporary" });
  return hazards;
}

function packageFolders(
  { loaded, workersPackages }: Observation,
  { state }: Dependencies,
): string[] {
  const earlier = [...state.ambient].flatMap(([key, { library }]) =>
    library ? [path.resolve(library, parseKey(key).name)] : [],
  );
  const installed = loaded.filter(({ isInstalled }) => isInstalled !== false);
  const folders = [...installed.map(({ path: folder }) => folder), ...workersPackages];
  return [...earlier, ...folders.map((folder) => path.resolve(folder))];
}

function describeRun(
  run: FinishedStep,
  loaded: Map<Key, Value>,
  { state, context }: Dependencies,
): RunFacts {
  const { project, document } = context.notebook;
  const names = new Set(
    [...run.inferred.words].flatMap((word) => [word, state.providerOf(word) ?? word]),
  );
  const packages = [...names].sort().flatMap((name) => {
    const { version, commit } =
      loaded.get(keyOf("loaded", name)) ?? state.values.get(keyOf("loaded", name)) ?? {};
    return version && !knownFunctions.DEFAULT_PACKAGES.has(name) ? [{ name, version, commit }] : [];
  });
  const { startedAt: at, milliseconds, runtime } = run;
  return {
    at,
    milliseconds,
    runtime,
    seed: project.seed,
    notebook: path.basename(document.file),
    packages,
    origin: thisOrigin(context.disk.root),
    programs: run.watched?.programs[0] ? run.watched.programs : undefined,
  };
}
