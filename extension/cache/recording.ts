// Makes the record of a run from what the kernel and the tracker report.
import path from "node:path";
import type { BlockOutput, Runtime, Trace } from "../kernels/kernel";
import type { Conduct } from "./conduct";
import { resolvedChunksOf, type Dependencies } from "./dependencies";
import { digest, uniqueDigest } from "./digest";
import { FileUses } from "./fileUses";
import type { Observation, SavedValues } from "./observation";
import { storeOutput } from "./outputs";
import { describePackageChanges } from "./packageChanges";
import { codeKeys, contextKeys, stateKeys, textsRead } from "./readKeys";
import { describeKey } from "./reasons";
import { splitKey, type RunFacts, type StepRecord, type Unseen, type Value } from "./record";
import { storeValues } from "./savedValues";
import * as vocabulary from "./vocabulary";

export interface Run {
  output: BlockOutput;
  trace: Trace;
  observation: Observation;
  saved: SavedValues;
  conduct: Conduct;
  /** File -> the hash of its text, for the scripts and children that the host read for it. */
  texts: Map<string, string>;
  runtime: Runtime;
  startedAt: number;
  milliseconds: number;
}

export async function recordRun(run: Run, dependencies: Dependencies): Promise<StepRecord> {
  const { observation, conduct, output } = run;
  const { world, step, surroundings } = dependencies;
  const { store, outside, notebook } = surroundings;
  const { seesAllNames, usesPackages } = conduct;
  const stored = await storeValues(run.saved, store, { ...observation, usesPackages });
  const files = await FileUses.of(observation, {
    ...{ store, outside, usesPackages },
    packageFolders: packageFolders(observation, dependencies),
    strings: [
      ...conduct.paths,
      ...[...stored.values.values()].flatMap((value) => value?.paths ?? []),
    ],
    fragments: observation.hasCompiledCode ? conduct.code.strings : [],
    directory:
      resolvedChunksOf(notebook, step.block)[0]?.directory ?? notebook.project.knitDirectory,
    startedAt: run.startedAt,
  });
  const loadInputs: unknown[] = files.whileLoading.sort().map((key) => files.reads[key]);
  for (const name of observation.loadingEnvironment.sort()) {
    if (!name.startsWith("_R_")) loadInputs.push(await dependencies.valueOf(`env:${name}`));
  }
  const packages = await describePackageChanges(observation, dependencies, loadInputs);
  const writes = new Map([...changedValues(stored.values, run, dependencies), ...packages.writes]);

  const keys = [
    ...stateKeys(run, writes, dependencies),
    ...world.ambientKeys(conduct),
    ...packages.reads,
    ...[...observation.environment, ...vocabulary.AMBIENT_VARIABLES].map((name) => `env:${name}`),
    ...codeKeys(run, dependencies),
    ...contextKeys(run, writes, dependencies),
    ...(files.needsRoot ? ["root"] : []),
  ];
  const reads: Record<string, string> = {};
  for (const key of keys) reads[key] ??= await dependencies.valueOf(key);
  for (const [file, hash] of textsRead(run, dependencies))
    reads[`text:${outside.nameOf(file)}`] = hash;
  Object.assign(reads, files.reads);

  const storedOutput = await storeOutput(output, surroundings);
  const unseen = findUnseen(run, files, writes, stored.hasFailed || !storedOutput.isWhole);
  const isSteady = !unseen || unseen.isByRequest;
  const token = (): Value => ({ hash: isSteady ? digest(step.key, reads) : uniqueDigest() });
  if (conduct.hasEffect) writes.set("effects", token());
  if (conduct.usesNode) writes.set("node", token());

  // A name that it only makes itself could not have been read first, unless a package has it.
  const isOwn = (name: string): boolean =>
    !!writes.get(`var:${name}`) && !stored.masking.has(name) && !conduct.catchesErrors;
  const sought = [...[...conduct.words].filter((name) => !isOwn(name)), ...observation.lookedUp];
  return {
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
    unseen,
    output: storedOutput.output,
    run: describeRun(run, packages.writes, dependencies),
  };
}

/** A value that it read and left as it was is no write. One that holds a pointer always is. */
function changedValues(
  values: Map<string, Value | null>,
  { observation }: Run,
  { world }: Dependencies,
): Map<string, Value | null> {
  const read = new Set(observation.read);
  const changed = new Map(
    [...values].filter(
      ([key, value]) => !read.has(key) || value?.hash !== world.values.get(key)?.hash,
    ),
  );
  for (const key of read) {
    if (world.values.get(key)?.isLive && !values.has(key))
      changed.set(key, { hash: uniqueDigest(), isLive: true });
  }
  return changed;
}

function findUnseen(
  { conduct, observation, output }: Run,
  files: FileUses,
  writes: Map<string, Value | null>,
  hasFailed: boolean,
): Unseen | undefined {
  if (conduct.unseen && !conduct.unseen.isByRequest) return conduct.unseen;
  if (files.unseen) return { reason: files.unseen, reach: "files" };
  if (hasFailed) return { reason: "has results that could not be stored" };
  const live = [...writes].find(([, value]) => value?.isLive)?.[0];
  if (live)
    return {
      reason: `uses ${describeKey(live)}, which holds a connection, pointer or temporary path`,
      reach: "files",
    };
  const shown = output.markdown + JSON.stringify(output.htmlDependencies ?? []);
  if (observation.temporary && shown.includes(observation.temporary)) {
    return { reason: "shows a temporary path" };
  }
  return conduct.unseen;
}

function packageFolders({ loaded }: Observation, { world }: Dependencies): string[] {
  const earlier = [...world.values].flatMap(([key, { library }]) =>
    library ? [path.resolve(library, splitKey(key)[1])] : [],
  );
  const installed = loaded.filter(({ isInstalled }) => isInstalled !== false);
  return [...earlier, ...installed.map(({ path: folder }) => path.resolve(folder))];
}

function describeRun(
  run: Run,
  loaded: Map<string, Value>,
  { world, surroundings }: Dependencies,
): RunFacts {
  const { project, document } = surroundings.notebook;
  const names = new Set(
    [...run.conduct.words].flatMap((word) => [word, world.providerOf(word) ?? word]),
  );
  const packages = [...names].sort().flatMap((name) => {
    const version = (loaded.get(`loaded:${name}`) ?? world.values.get(`loaded:${name}`))?.version;
    return version && !vocabulary.DEFAULT_PACKAGES.has(name) ? [{ name, version }] : [];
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
