// The packages that a step loaded or attached, as dependencies and as state.
import path from "node:path";
import { diskFiles } from "../../server/document/files";
import { digest } from "../system/digest";
import type { Dependencies } from "./dependencies";
import { keyOf, type Key } from "./keys";
import { KNITTING_PACKAGES, R_PACKAGES } from "./knownFunctions";
import type { Observation } from "./observation";
import { placesOfPackage } from "./packagePlace";
import type { Value } from "./record";

/** A package is found in the first library that has it, so the earlier ones count too. */
export function packageKeys(folder: string, libraries: string[], { context }: Dependencies): Key[] {
  return placesOfPackage(folder, libraries).map((place) =>
    keyOf("package", context.disk.nameOf(place)),
  );
}

/** `loadInputs` is what the packages read while they loaded, and so may hold inside. */
export async function describePackageChanges(
  { loaded, search, exports, libraries }: Observation,
  dependencies: Dependencies,
  loadInputs: unknown,
): Promise<{ reads: Key[]; writes: Map<Key, Value> }> {
  const reads: Key[] = [];
  const writes = new Map<Key, Value>();
  for (const { name, path: folder, version, isPervasive, isInstalled } of loaded) {
    if (KNITTING_PACKAGES.has(name)) continue;
    const value: Value = { hash: digest(name), version, isPervasive };
    if (!R_PACKAGES.has(name) && isInstalled) {
      const keys = packageKeys(folder, libraries, dependencies);
      reads.push(...keys);
      value.commit = commitOf(folder);
      value.hash = digest(await dependencies.valueOf(keys.at(-1) as Key), loadInputs);
    }
    writes.set(
      keyOf("loaded", name),
      isInstalled ? { ...value, library: path.dirname(folder) } : value,
    );
  }
  for (const [entry, entries] of Object.entries(exports)) {
    writes.set(keyOf("attached", entry.replace(/^package:/, "")), {
      hash: digest(entries.sort()),
      entries,
    });
  }
  for (const [key, entries] of [
    [keyOf("search"), search],
    [keyOf("libraries"), libraries],
  ] as const) {
    const hash = digest(entries);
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
