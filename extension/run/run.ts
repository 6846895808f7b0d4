// One request to run, tried until an attempt gets through. requiredSteps.ts says why one does.
import { Dependencies } from "../cache/dependencies";
import { uniqueDigest } from "../cache/digest";
import { lookUp } from "../cache/lookup";
import type { StepRecord } from "../cache/record";
import type { Step, Surroundings } from "../cache/step";
import { World } from "../cache/world";
import { Attempt } from "./attempt";
import type { History } from "./history";
import { MODES } from "./mode";
import type { ProcessKeeper } from "./processKeeper";
import type { Run, RunRequest, RunResult } from "./request";
import { RequiredSteps, StartOver } from "./requiredSteps";
import { startupStep } from "./steps";

export async function runSteps(
  surroundings: Surroundings,
  steps: Step[],
  keeper: ProcessKeeper,
  history: History,
  request: RunRequest,
): Promise<RunResult> {
  const { wants, forces } = MODES[request.mode];
  const need = { surroundings, startup: startupStep(surroundings), signal: request.signal };
  const required = new RequiredSteps();
  if (forces === "all") {
    await keeper.stop();
    required.runAfresh(undefined, "the cache was not used");
  }
  await keeper.review(need);
  // A start that cannot be checked is repeated for a whole run, but not for each chunk.
  if (wants === "all" && keeper.startup?.hazards) await keeper.stop();
  const parts = { surroundings, steps, keeper, history, request, need, required };
  const run: Run = { ...parts, id: uniqueDigest(), done: new Map() };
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
  const { surroundings, keeper, need, required, history } = run;
  let record = keeper.startup;
  if (!record && !required.whyAfresh(need.startup)) {
    const dependencies = new Dependencies(surroundings, new World(), need.startup);
    const found = await lookUp(dependencies, undefined);
    if (!found.record?.hazards) record = found.record;
  }
  record ??= (await keeper.start(need)).startup;
  surroundings.store.markUsed(record);
  history.set(need.startup, record);
  return record;
}
