import fs from "node:fs";
import { UserError } from "../../server/base/errors";
import { isFile, realLocation, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import type { Executed } from "../build/executor";
import type { Turn } from "../build/schedule";
import { findCheckFacts, type CheckFacts } from "../checks/checkFacts";
import type { Repository } from "../git/repository";
import type { SourceSnapshot } from "../git/sourceSnapshot";
import { planFormat } from "../kernels/formats/request";
import type { KnittedDocument } from "../page/knitDocument";
import type { PageFiles } from "../page/files";
import { describePage, findLinkedFiles } from "../page/record";
import { pageInputs } from "../project/formatInputs";
import { configFiles } from "../project/layout";
import { InputChanged } from "../provenance/describeRun";
import type { RunReport } from "../provenance/runReport";
import { findChange } from "../provenance/status";
import { variantsFile } from "../provenance/variants";

/** File times can lag behind the clock by a tick. */
const clockTickMilliseconds = 20;

/** All that a page is made from, data aside. A link counts together with its target. */
export function sourcesOf(notebook: Notebook, codeFiles: string[]): string[] {
  const files = [
    notebook.document.file,
    ...codeFiles,
    ...configFiles(notebook),
    ...pageInputs(notebook, planFormat(notebook, { target: "html" })?.request?.names[0]).filter(
      isFile,
    ),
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
  turn: Turn,
): Promise<KnittedDocument> {
  const knit = async (): Promise<[Executed, string[]]> => {
    const knitted = await turn.knit();
    const sources = sourcesOf(knitted.notebook, knitted.codeFiles);
    return [knitted, sources.filter((file) => repository.holds(file))];
  };
  // It may have waited for hours, and its run may take as long.
  snapshot.checkUnchanged(
    certainSourcesOf(notebook).filter((file) => repository.holds(file) && snapshot.has(file)),
  );
  let [knitted, sources] = await knit();
  const start = knitted.startedAt - clockTickMilliseconds;
  snapshot.checkUnchanged(sources.filter((file) => snapshot.has(file)));

  // A script on a computed path is known only now. If it was written since the start, only a
  // second run can tell whether its present content gives this result.
  const discovered = sources.filter((file) => !snapshot.has(file));
  snapshot.add(discovered);
  if (discovered.some((file) => isFile(file) && fs.statSync(file).ctimeMs >= start)) {
    turn.onProgress("A script was written during the run; running again");
    [knitted, sources] = await knit();
  }
  snapshot.checkUnchanged(sources);
  return knitted;
}

export interface PublishedRun extends KnittedDocument {
  report: RunReport;
  checkFacts: CheckFacts;
  linked: Pick<PageFiles, "copies" | "resources">;
}

/** `justRun` are the notebooks that the same publish has run. */
export async function runForPublishing(
  notebook: Notebook,
  repository: Repository,
  snapshot: SourceSnapshot,
  turn: Turn,
  { r, justRun }: { r?: string; justRun: Notebook[] },
): Promise<PublishedRun> {
  const knitted = await knitSources(notebook, repository, snapshot, turn);
  const { runRecords } = knitted;
  const report = await describePage(knitted, repository.root).catch((error: unknown) => {
    throw error instanceof InputChanged ? stopped(error.message) : error;
  });
  const checkFacts = await findCheckFacts(
    { notebook, report, runRecords, justRun },
    { r, mayRunCode: true },
  );
  return { ...knitted, report, checkFacts, linked: findLinkedFiles(knitted) };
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
