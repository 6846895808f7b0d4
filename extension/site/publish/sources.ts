import fs from "node:fs";
import { UserError } from "../../../server/document/errors";
import { diskFiles } from "../../../server/document/files";
import type { Notebook } from "../../../server/document/model";
import { InputChanged } from "../../repro/describeRun";
import type { Repository } from "../../repro/git";
import { isFile, realLocation, realPath } from "../../repro/paths";
import { probe, type Probes } from "../../repro/probes";
import type { RunReport } from "../../repro/runReport";
import type { SourceSnapshot } from "../../repro/sourceSnapshot";
import { findChange } from "../../repro/status";
import { knitForPage } from "../../run/knit";
import type { KnitOptions, Knitted } from "../../run/results";
import { configFiles } from "../layout";
import { renderAhead } from "../markdown";
import { filesOfOptions, findPageOptions } from "../page/options";
import { describePage } from "../page/record";
import { variantsFile } from "../variants";

/** File times can lag behind the clock by a tick. */
const clockTickMilliseconds = 20;

/** All that a page is made from, data aside. A link counts together with its target. */
export function sourcesOf(notebook: Notebook, codeFiles: string[]): string[] {
  const files = [
    notebook.document.file,
    ...codeFiles,
    ...configFiles(notebook),
    ...filesOfOptions(findPageOptions(notebook, diskFiles)).filter(isFile),
    ...(notebook.variant ? [variantsFile(notebook.project)].filter(isFile) : []),
  ];
  return [...new Set(files.flatMap((file) => [realLocation(file), realPath(file)]))];
}

/** The sources that a run is sure to read. Where `eval` is in play, only the run can tell. */
export function certainSourcesOf(notebook: Notebook): string[] {
  const maySkip =
    notebook.execution?.off ||
    notebook.chunks.some(({ chunk }) =>
      chunk.options.some(({ name, value }) => name === "eval" && value !== true),
    );
  return sourcesOf(notebook, maySkip ? [] : notebook.codeFiles);
}

/** Runs a notebook, and leaves in `snapshot` its sources as the run read them. */
async function knitSources(
  notebook: Notebook,
  repository: Repository,
  snapshot: SourceSnapshot,
  options: Omit<KnitOptions, "target">,
): Promise<Knitted> {
  const knit = async (): Promise<[Knitted, string[]]> => {
    const knitted = await knitForPage(notebook, { ...options, onRan: renderAhead });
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

export interface PublishedRun extends Knitted {
  report: RunReport;
  probes: Probes;
}

export async function runForPublishing(
  ...[notebook, repository, snapshot, options, earlier]: [
    ...Parameters<typeof knitSources>,
    Knitted[],
  ]
): Promise<PublishedRun> {
  const knitted = await knitSources(notebook, repository, snapshot, options);
  const { evidence } = knitted;
  const report = await describePage(knitted, repository.root).catch((error: unknown) => {
    throw error instanceof InputChanged ? stopped(error.message) : error;
  });
  const justRun = earlier.map((run) => run.notebook);
  const probes = await probe(
    { notebook, report, evidence, justRun },
    { r: options.r, mayRunCode: true },
  );
  return { ...knitted, report, probes };
}

export async function checkInputs(
  runs: PublishedRun[],
  repository: Repository,
  snapshot: SourceSnapshot,
): Promise<void> {
  for (const { notebook, codeFiles, report } of runs) {
    snapshot.checkUnchanged(
      sourcesOf(notebook, codeFiles).filter((file) => repository.holds(file)),
    );
    const change = await findChange({ ...report, listings: [], sought: [] }, notebook);
    if (change) throw stopped(`${change} while it was being published`);
  }
}

function stopped(cause: string): UserError {
  return new UserError(`${cause}, so nothing was published. Publish again.`);
}
