import fs from "node:fs";
import type { Notebook } from "../../../server/document/model";
import type { Repository } from "../../repro/git";
import { isFile, realLocation, realPath } from "../../repro/paths";
import type { SourceSnapshot } from "../../repro/sourceSnapshot";
import { knitNotebook } from "../../run/knit";
import type { KnitOptions, Knitted } from "../../run/results";
import { configFiles } from "../layout";

/** File times can lag behind the clock by a tick. */
const clockTickMilliseconds = 20;

/** All that a page is made from, data aside. A link counts together with its target. */
export function sourcesOf(notebook: Notebook, codeFiles: string[]): string[] {
  const files = [notebook.document.file, ...codeFiles, ...configFiles(notebook)];
  return [...new Set(files.flatMap((file) => [realLocation(file), realPath(file)]))];
}

/** The sources that a run is sure to read. Where `eval` is in play, only the run can tell. */
export function certainSourcesOf(notebook: Notebook): string[] {
  const maySkip = notebook.chunks.some(({ chunk }) =>
    chunk.options.some(({ name, value }) => name === "eval" && value !== true),
  );
  return sourcesOf(notebook, maySkip ? [] : notebook.codeFiles);
}

/** Runs a notebook afresh, and leaves in `snapshot` its sources as the run read them. */
export async function knitSources(
  notebook: Notebook,
  repository: Repository,
  snapshot: SourceSnapshot,
  options: Omit<KnitOptions, "target">,
): Promise<Knitted> {
  const knit = async (): Promise<[Knitted, string[]]> => {
    const knitted = await knitNotebook(notebook.document.file, { ...options, target: "html" });
    if (knitted.error) throw knitted.error;
    const sources = sourcesOf(knitted.notebook, knitted.codeFiles);
    return [knitted, sources.filter((file) => repository.holds(file))];
  };
  const start = Date.now() - clockTickMilliseconds;
  let [knitted, sources] = await knit();
  snapshot.checkUnchanged(sources.filter((file) => snapshot.has(file)));

  // A script on a computed path is known only now. If it was written since the start, only a
  // second run can tell whether its present content gives this result.
  const discovered = sources.filter((file) => !snapshot.has(file));
  snapshot.add(discovered);
  if (discovered.some((file) => isFile(file) && fs.statSync(file).ctimeMs >= start)) {
    options.onProgress?.("A script was written during the run; running again");
    [knitted, sources] = await knit();
  }
  snapshot.checkUnchanged(sources);
  return knitted;
}
