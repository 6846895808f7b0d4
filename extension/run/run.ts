// One request to run, tried until an attempt gets through. requiredSteps.ts says why one does.
import type { NotebookCache, ProcessKeeper, Step } from "../cache";
import type { StepRecord } from "../cache/record";
import { uniqueDigest } from "../system/digest";
import { Attempt } from "./attempt";
import type { LastRecords } from "./lastRecords";
import { MODES } from "./mode";
import type { Run, RunRequest, RunResult } from "./request";
import { RequiredSteps, StartOver } from "./requiredSteps";
import { startupStep } from "./steps";

export async function runSteps(
  cache: NotebookCache,
  steps: Step[],
  keeper: ProcessKeeper,
  lastRecords: LastRecords,
  request: RunRequest,
): Promise<RunResult> {
  const { wants, forces } = MODES[request.mode];
  const start = { context: cache, startup: startupStep(cache), signal: request.signal };
  const required = new RequiredSteps();
  if (forces === "all") {
    await keeper.stop();
    required.runAfresh(undefined, "the cache was not used");
  }
  await keeper.review(start);
  // A start that cannot be checked is repeated for a whole run, but not for each chunk.
  if (wants === "all" && keeper.startup?.hazards) await keeper.stop();
  const parts = { cache, steps, keeper, lastRecords, request, start, required };
  const run: Run = { ...parts, id: uniqueDigest(), done: request.done ?? new Map() };
  for (let isFirst = true; ; isFirst = false) {
    const startup = await findStartup(run);
    if (isFirst) request.onProcess?.(startup.run.runtime);
    try {
      return await new Attempt(run, startup).go();
    } catch (error) {
      if (!(error instanceof StartOver)) throw error;
    }
  }
}

/** A stored start will do until something has to run. */
async function findStartup(run: Run): Promise<StepRecord> {
  const { cache, keeper, start, required, lastRecords } = run;
  let record = keeper.startup;
  if (!record && !required.whyAfresh(start.startup)) {
    const found = await cache.lookUp(start.startup);
    if (!found.record?.hazards) record = found.record;
  }
  record ??= (await keeper.start(start)).startup;
  cache.store.markUsed(record);
  lastRecords.set(start.startup, record);
  return record;
}
