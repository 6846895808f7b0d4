// Makes a step's record from both the tracker's account and the watcher's.
import path from "node:path";
import type { BlockOutput } from "../../kernels/kernel";
import { watcherMode } from "../../watcher/library";
import type { Watcher } from "../../watcher/watcher";
import type { Dependencies } from "../dependencies";
import { hasHazard, type Hazard } from "../hazards";
import type { StepRecord } from "../record";
import { recordRun, type FinishedStep } from "../recording";
import { directoryOf } from "../step";
import { audit } from "./audit";
import { joinWatched } from "./watchedRun";

export async function recordWatched(
  run: FinishedStep,
  dependencies: Dependencies,
  watcher: Watcher | undefined,
): Promise<{ record: StepRecord; output: BlockOutput }> {
  const watched = watcher && (await addWatched(run, dependencies, watcher));
  const isAudit = watcherMode() === "audit";
  const used = (!isAudit && watched) || run;
  const record = await recordRun(used, dependencies);
  if (isAudit && watched) record.audit = audit(record, await recordRun(watched, dependencies));
  return { record, output: used.output };
}

async function addWatched(
  run: FinishedStep,
  { step, state, context }: Dependencies,
  watcher: Watcher,
): Promise<FinishedStep | undefined> {
  const { observation, trace, output, stored } = run;
  const { watching } = observation;
  // R starts before the watcher does.
  if (step.kind === "startup" || !watching) return undefined;
  // With an open connection, as to a cluster, its processes are meant to stay.
  const keepsProcesses = [...stored.values.values()].some(
    (value) => value?.isLive && !value.isInert && !value.isPointer,
  );
  const events = await watcher.take(!keepsProcesses && hasHazard(observation.hazards, "program"));
  const { disk, store, notebook } = context;
  if (!events) return undefined;
  const directory = directoryOf(step, notebook);
  const watched = joinWatched(events, run, {
    ...{ watching, trace, state, disk },
    directory,
    ownFolders: [...watcher.folders, ...store.outerFolders],
  });
  if (watched.observation.runsPrograms) watched.observation.hazards.push(...findInOutput(run));
  // reticulate asks for each figure, and the next, where they are written only afterwards.
  const unnumbered = (file: string): string =>
    path.resolve(directory, file).replace(/-\d+(?=\.\w+$)/, "");
  const figures = watching.hasPython ? output.figures.map((each) => unnumbered(each.path)) : [];
  watched.observation.files = watched.observation.files.filter(
    ({ path: file, uses, isChanged }) =>
      isChanged || uses.includes("read") || !figures.includes(unnumbered(file)),
  );
  const codeFiles = [...new Set([...output.codeFiles, ...watched.scripts])];
  return { ...run, ...watched, watched, output: { ...output, codeFiles } };
}

/** What a program prints can give away what it asked. */
function findInOutput({ output, observation, startedAt }: FinishedStep): Hazard[] {
  const isNow = ([digits]: RegExpMatchArray): boolean =>
    Number(digits) >= startedAt / 1000 - 1 && Number(digits) <= Date.now() / 1000;
  const scratch = observation.watching?.scratch;
  return [
    ...([...output.markdown.matchAll(/(?<!\d)\d{10}/g)].some(isNow)
      ? [{ kind: "clock" } as const]
      : []),
    ...(scratch && output.markdown.includes(scratch) ? [{ kind: "shows-temporary" } as const] : []),
  ];
}
