// Hashes the packages that a step is about to load while R loads them, so its record need not wait.
import path from "node:path";
import { identifiersOf } from "../../server/analysis/identifiers";
import { diskFiles } from "../../server/document/files";
import type { Dependencies } from "./dependencies";
import { keyOf } from "./keys";
import { R_PACKAGES } from "./knownFunctions";

export async function prehashPackages({ step, state, context }: Dependencies): Promise<void> {
  const { names, strings, packages, calls } = identifiersOf(step.code);
  const attaches = calls.includes("library") || calls.includes("require");
  const wanted = new Set([...packages, ...(attaches ? [...names, ...strings] : [])]);
  const libraries = state.values.get(keyOf("libraries"))?.entries ?? [];
  // A set visits what is added on the way.
  for (const name of wanted) {
    if (!/^[\w.]+$/.test(name) || R_PACKAGES.has(name) || state.values.has(keyOf("loaded", name)))
      continue;
    for (const folder of libraries.map((library) => path.join(library, name))) {
      const description = diskFiles.read(path.join(folder, "DESCRIPTION"));
      if (description === undefined) continue;
      for (const [, list = ""] of description.matchAll(/^(?:Imports|Depends):(.*(?:\r?\n\s.*)*)/gm))
        for (const item of list.split(",")) wanted.add(item.replace(/\(.*/s, "").trim());
      await context.disk.valueOf({ kind: "package", name: folder });
      break;
    }
  }
}
