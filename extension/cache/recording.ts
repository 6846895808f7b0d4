// Makes the record of a run from what the kernel and the tracker report.
import path from "node:path";
import type { BlockOutput, Runtime, Trace } from "../kernels/kernel";
import type { Conduct } from "./conduct";
import { resolvedChunksOf, type Dependencies } from "./dependencies";
import { digest, uniqueDigest } from "./digest";
import { FileUses } from "./fileUses";
import { gatherHazards, isRepeatable, type Hazard } from "./hazards";
import { entriesOf, isKind, keyOf, parseKey, SEED, type ByKey, type Key } from "./keys";
import type { Observation } from "./observation";
import { storeOutput } from "./outputs";
import { describePackageChanges } from "./packageChanges";
import { codeKeys, contextKeys, stateKeys, textsRead } from "./readKeys";
import { describeKey } from "./reasons";
import { RECORD_FORMAT, type RunFacts, type StepRecord, type Value } from "./record";
import type { StoredValues } from "./savedValues";
import { noteSharing } from "./sharing";
import { digestLoading, hasSourcePackage, readSourcePackage, sourceKeys } from "./sourcePackages";
import { targetKeys } from "./targets";
import * as vocabulary from "./vocabulary";
import type { World } from "./world";

export interface Run {
  output: BlockOutput;
  trace: Trace;
  observation: Observation;
  stored: StoredValues;
  changedInPlace: Key[];
  conduct: Conduct;
  /** File -> the hash of its text, for the scripts and children that the host read for it. */
  texts: Map<string, string>;
  runtime: Runtime;
  startedAt: number;
  milliseconds: number;
}

export async function recordRun(run: Run, dependencies: Dependencies): Promise<StepRecord> {
  const { observation, conduct, output, stored } = run;
  const { world, step, surroundings } = dependencies;
  const { store, outside, notebook } = surroundings;
  const { seesAllNames, usesPackages } = conduct;
  const files = await FileUses.of(observation, {
    ...{ store, outside, usesPackages },
    packageFolders: packageFolders(observation, dependencies),
    strings: [
      ...conduct.paths,
      ...[...stored.values.values()].flatMap((value) => value?.paths ?? []),
    ],
    fragments: observation.hasCompiledCode ? conduct.code.strings : [],
    spelled: [...conduct.code.strings, ...conduct.paths],
    directory:
      resolvedChunksOf(notebook, step.block)[0]?.directory ?? notebook.project.knitDirectory,
    startedAt: run.startedAt,
  });
  const loadInputs: unknown[] = files.whileLoading.sort().map((key) => files.reads[key]);
  for (const name of observation.loadingEnvironment.sort()) {
    if (!name.startsWith("_R_")) loadInputs.push(await dependencies.valueOf(keyOf("env", name)));
  }
  const packages = await describePackageChanges(observation, dependencies, loadInputs);
  const writes = new Map([...changedValues(stored.values, run, dependencies), ...packages.writes]);
  noteSharing(writes, observation, world);

  const targets = targetKeys(
    observation.targets.map(({ path: store, name }) => ({
      store: outside.nameOf(path.resolve(store)),
      name,
    })),
    conduct.words,
  );
  // Attaching a package reports which of its names the workspace masks.
  const attached = step.kind === "startup" ? [] : Object.values(observation.exports).flat();
  const keys = [
    ...attached.filter((name) => world.has(name)).map((name) => keyOf("var", name)),
    ...stateKeys(run, writes, dependencies),
    ...world.ambientKeys(conduct),
    ...packages.reads,
    ...[...observation.environment, ...vocabulary.AMBIENT_VARIABLES].map((name) =>
      keyOf("env", name),
    ),
    ...codeKeys(run, dependencies),
    ...contextKeys(run, writes, dependencies),
    ...(files.needsRoot ? [keyOf("root")] : []),
    ...targets.keys,
    ...(hasSourcePackage(world)
      ? sourceKeys([...conduct.words, ...observation.lookedUp], world.values)
      : []),
  ];
  const reads: ByKey<string> = {};
  for (const key of keys) reads[key] ??= await dependencies.valueOf(key);
  for (const [file, hash] of textsRead(run, dependencies))
    reads[keyOf("text", outside.nameOf(file))] = hash;
  Object.assign(reads, files.reads);
  for (const key of targets.replaced) delete reads[key];

  const storedOutput = await storeOutput(output, surroundings);
  const hazards = findHazards(run, files, writes, stored.hasFailed || !storedOutput.isWhole);
  const isSteady = isRepeatable(hazards);
  const token = (): Value => ({ hash: isSteady ? digest(step.key, reads) : uniqueDigest() });
  if (conduct.hasEffect || observation.hasEffect) writes.set(keyOf("effects"), token());
  if (isSteady) splitSourcePackages(run, reads, writes, dependencies);
  if (conduct.usesNode) writes.set(keyOf("node"), token());
  const stateful = statefulPackages(observation, world);
  for (const key of stateful) writes.set(key, token());
  if (stateful.length > 0) writes.set(keyOf("compiled-steps"), token());

  // A name that it only makes itself could not have been read first, unless a package has it.
  const isOwn = (name: string): boolean =>
    !!writes.get(keyOf("var", name)) && !stored.masking.has(name) && !conduct.catchesErrors;
  const sought = [
    ...[...conduct.words].filter((name) => !isOwn(name)),
    ...observation.lookedUp,
    ...attached,
  ];
  return {
    format: RECORD_FORMAT,
    key: step.key,
    reads,
    words: [...conduct.words],
    absent: [...new Set(sought.filter((name) => !world.has(name)))],
    assigned: conduct.code.assigned,
    seesAllNames,
    usesPackages,
    writes: Object.fromEntries(writes),
    files: files.outputs,
    unnamed: run.trace.unnamed ?? 0,
    hazards,
    output: storedOutput.output,
    run: describeRun(run, packages.writes, dependencies),
  };
}

/** Once a package's compiled code keeps state, any call of it may change that state. */
export function statefulPackages({ compiled }: Observation, world: World): Key[] {
  return compiled.flatMap(({ name, keepsState }) => {
    const key = keyOf("compiled", name);
    return keepsState || world.values.has(key) ? key : [];
  });
}

/** Lets the chunks below depend on single functions of a package that `load_all()` loaded. */
function splitSourcePackages(
  { observation, conduct }: Run,
  reads: ByKey<string>,
  writes: Map<Key, Value | null>,
  { step, surroundings }: Dependencies,
): void {
  const watched = observation.loaded.filter(({ isWatched }) => isWatched);
  if (watched.length === 0) return;
  const folders = watched.map(({ path: folder }) =>
    surroundings.outside.nameOf(path.resolve(folder, "R")),
  );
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
  const hash = digest(step.key, digestLoading(loaded, conduct.words, otherReads));
  writes.set(keyOf("effects"), { hash, token: digest(step.key, reads) });
  for (const [key, value] of loaded.flatMap(({ values }) => [...values])) writes.set(key, value);
}

/**
 * A value that it read and left as it was is no write. One that holds a pointer always is, and so
 * is one that it assigned, which may be a copy now.
 */
function changedValues(
  values: Map<Key, Value | null>,
  { observation }: Run,
  { world }: Dependencies,
): Map<Key, Value | null> {
  const read = new Set(observation.read);
  const changed = new Map(
    [...values].filter(
      ([key, value]) =>
        !read.has(key) ||
        value?.hash !== world.values.get(key)?.hash ||
        (key !== SEED && observation.assigned.includes(key)),
    ),
  );
  for (const key of read) {
    if (world.values.get(key)?.isLive && !values.has(key))
      changed.set(key, { hash: uniqueDigest(), isLive: true });
  }
  return changed;
}

function findHazards(
  { conduct, observation, output }: Run,
  files: FileUses,
  writes: Map<Key, Value | null>,
  hasFailed: boolean,
): Hazard[] | undefined {
  const hazards = [...observation.hazards, ...conduct.hazards, ...files.hazards];
  if (hasFailed) hazards.push({ kind: "unstored" });
  else
    for (const [key, value] of writes)
      if (value?.isLive) hazards.push({ kind: "live-value", subject: describeKey(key) });
  const shown = output.markdown + JSON.stringify(output.htmlDependencies ?? []);
  if (observation.temporary && shown.includes(observation.temporary))
    hazards.push({ kind: "shows-temporary" });
  return gatherHazards(hazards);
}

function packageFolders({ loaded }: Observation, { world }: Dependencies): string[] {
  const earlier = [...world.ambient].flatMap(([key, { library }]) =>
    library ? [path.resolve(library, parseKey(key).name)] : [],
  );
  const installed = loaded.filter(({ isInstalled }) => isInstalled !== false);
  return [...earlier, ...installed.map(({ path: folder }) => path.resolve(folder))];
}

function describeRun(
  run: Run,
  loaded: Map<Key, Value>,
  { world, surroundings }: Dependencies,
): RunFacts {
  const { project, document } = surroundings.notebook;
  const names = new Set(
    [...run.conduct.words].flatMap((word) => [word, world.providerOf(word) ?? word]),
  );
  const packages = [...names].sort().flatMap((name) => {
    const { version, commit } =
      loaded.get(keyOf("loaded", name)) ?? world.values.get(keyOf("loaded", name)) ?? {};
    return version && !vocabulary.DEFAULT_PACKAGES.has(name) ? [{ name, version, commit }] : [];
  });
  const { startedAt: at, milliseconds, runtime } = run;
  return {
    at,
    milliseconds,
    runtime,
    seed: project.seed,
    notebook: path.basename(document.file),
    packages,
  };
}
