// The packages that a step loaded or attached, as dependencies and as state.
import path from "node:path";
import { diskFiles } from "../../server/document/files";
import { ABSENT, digest } from "../system/digest";
import type { Dependencies } from "./dependencies";
import type { FileUses } from "./fileUses";
import { keyOf, type Key } from "./keys";
import { KNITTING_PACKAGES, R_PACKAGES } from "./knownFunctions";
import type { Load, LoadedPackage } from "./observation";
import { withoutPlaces } from "./origin";
import { placesOfPackage } from "./packagePlace";
import type { Reach, Value } from "./record";
import type { FinishedStep } from "./recording";

/** A package is found in the first library that has it, so the earlier ones count too. */
export function packageKeys(folder: string, libraries: string[], { context }: Dependencies): Key[] {
  return placesOfPackage(folder, libraries).map((place) =>
    keyOf("package", context.disk.nameOf(place)),
  );
}

/** What a package read while it loaded, and so may hold inside. */
async function findLoadInputs(
  name: string,
  { observation, stored }: FinishedStep,
  files: FileUses,
  dependencies: Dependencies,
): Promise<unknown[]> {
  const { options = [], environment = [] } =
    observation.loads.find((load) => load.name === name) ?? {};
  const inputs: unknown[] = [...files.loaders]
    .flatMap(([key, loader]) => (loader === name ? key : []))
    .sort()
    .map((key) => withoutPlaces(files.reads[key] ?? "", dependencies.context.disk.root));
  const keys = [
    ...options.map((option) => keyOf("option", option)),
    ...environment
      .filter((each) => !each.startsWith("_R_") && each !== "HOME")
      .map((each) => keyOf("env", each)),
  ];
  for (const key of keys.sort()) {
    const value = stored.values.get(key)?.hash ?? (await dependencies.valueOf(key));
    if (value !== ABSENT) inputs.push(key, value);
  }
  return inputs;
}

function withLoad(reach: NonNullable<LoadedPackage["reach"]>, load: Load | undefined): Reach {
  const methods = { ...reach.methods };
  for (const [home, classes] of Object.entries(load?.methods ?? {}))
    methods[home] = [...new Set([...(methods[home] ?? []), ...classes])];
  return { ...reach, methods, sets: [...new Set(load?.sets)], patches: load?.patches ?? undefined };
}

export async function describePackageChanges(
  run: FinishedStep,
  files: FileUses,
  dependencies: Dependencies,
): Promise<{ reads: Key[]; writes: Map<Key, Value> }> {
  const { loaded, loads, search, exports, masked, datasets, libraries } = run.observation;
  const reads = run.observation.workersPackages.flatMap((folder) =>
    packageKeys(folder, libraries, dependencies),
  );
  const writes = new Map<Key, Value>();
  for (const { name, path: folder, version, isPervasive, isInstalled, reach } of loaded) {
    if (KNITTING_PACKAGES.has(name)) continue;
    const value: Value = { hash: digest(name), version, isPervasive };
    const load = loads.find((each) => each.name === name);
    if (reach) value.reach = withLoad(reach, load);
    reads.push(...(load?.options ?? []).map((option) => keyOf("option", option)));
    if (!R_PACKAGES.has(name) && isInstalled) {
      const keys = packageKeys(folder, libraries, dependencies);
      reads.push(...keys);
      value.commit = commitOf(folder);
      const inputs = await findLoadInputs(name, run, files, dependencies);
      value.hash = digest(await dependencies.valueOf(keys.at(-1) as Key), inputs);
    }
    reads.push(keyOf("loaded", name));
    writes.set(
      keyOf("loaded", name),
      isInstalled ? { ...value, library: path.dirname(folder) } : value,
    );
  }
  for (const [entry, entries] of Object.entries(exports)) {
    const name = entry.replace(/^package:/, "");
    writes.set(keyOf("attached", name), {
      hash: digest(entries.sort()),
      entries,
      masks: masked.filter((given) => entries.includes(given)),
      datasets: datasets.filter((given) => entries.includes(given)),
    });
    // Attaching what an earlier step loaded can change settings too.
    const key = keyOf("loaded", name);
    const earlier = !writes.has(key) && dependencies.state.ambient.get(key);
    const load = loads.find((each) => each.name === name);
    if (!earlier || !earlier.reach || !load?.sets.length) continue;
    const reach = withLoad(earlier.reach, { ...load, sets: [...earlier.reach.sets, ...load.sets] });
    writes.set(key, { ...earlier, reach });
  }
  for (const [key, entries] of [
    [keyOf("search"), search],
    [keyOf("libraries"), libraries],
  ] as const) {
    const hash = digest(
      entries.map((entry) => withoutPlaces(entry, dependencies.context.disk.root)),
    );
    if (entries.length > 0 && dependencies.state.values.get(key)?.hash !== hash)
      writes.set(key, { hash, entries });
  }
  return { reads, writes };
}

/** remotes, pak and renv note the commit when they install from git. For CRAN, some note a version. */
function commitOf(folder: string): string | undefined {
  const description = diskFiles.read(path.join(folder, "DESCRIPTION")) ?? "";
  return /^(?:RemoteSha|GithubSHA1|git_last_commit):\s*([\da-f]{7,64})\s*$/m.exec(description)?.[1];
}
