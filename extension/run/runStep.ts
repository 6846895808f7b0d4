// Runs one step and stores its record. Where the process turns out to lack something, starts over.
import { UserError } from "../../server/base/errors";
import type { Block } from "../../server/document/model";
import {
  CompiledStateMissed,
  RestoreFailed,
  SharingLost,
  type Execution,
  type Miss,
  type Step,
  type Work,
} from "../cache";
import { needsHistory } from "../cache/hazards";
import { allHazardsOf, digestWrites, type StepRecord } from "../cache/record";
import { Interrupted, KernelDied } from "../kernels/kernel";
import { locateAt } from "./failures";
import { MODES } from "./mode";
import type { Recorded, Run } from "./request";
import { hasCode } from "./steps";
import type { Traversal } from "./traversal";

interface Task {
  step: Step;
  work: Work;
  miss: Miss;
  /** The start of R that the attempt has assumed. */
  startup: StepRecord;
  /** For a step that is forced to run, the record that would have been used. */
  served?: StepRecord;
}

export async function runStep(run: Run, traversal: Traversal, task: Task): Promise<Recorded> {
  const { cache, request, keeper } = run;
  const { step, miss, served } = task;
  const { block } = step;
  const { store, disk } = cache;
  let { reason } = miss;
  const { name = "", edited } = miss.obstacle ?? {};
  const copy = edited && store.keepEdited(disk.fileOf(name), edited);
  if (copy) reason += ` (the edited file is kept as ${disk.nameOf(copy)})`;
  if (block) request.onRun?.(block, reason);
  try {
    const execution = await runInProcess(run, traversal, task);
    const { record } = execution;
    if (needsHistory(allHazardsOf(record)) && !keeper.hasRunOnly([...traversal.taken, step]))
      await demandHistory(run, step);
    record.run.request = run.id;
    const isSurprise = cache.keep(execution, step, served);
    run.lastRecords.noteRun(record);
    return { ...execution, status: "ran", reason, isSurprise };
  } catch (error) {
    if (error instanceof RestoreFailed) await recover(run, traversal, error, step);
    if (error instanceof KernelDied) await keeper.stop();
    if (!(error instanceof UserError)) throw error;
    if (request.signal?.aborted) throw fail(run, new Interrupted(), block);
    // It may have failed only because a step above was left out.
    if (!(error instanceof KernelDied))
      run.required.require(traversal.uncertainty.all(), traversal.deferred);
    if (MODES[request.mode].builds && block) await keeper.finish();
    throw fail(run, error, block);
  }
}

async function runInProcess(
  { cache, request, keeper, start, required, lastRecords }: Run,
  { state }: Traversal,
  { step, work, startup }: Task,
): Promise<Execution> {
  const withCompiled =
    required.knows(step, "compiled") ||
    keeper.mayMissCompiledState(step, state, lastRecords.get(step));
  const tracked = await keeper.find(state, start, withCompiled);
  if (tracked.startup !== startup && digestWrites(tracked.startup) !== digestWrites(startup)) {
    required.learn(step, "new-start");
    throw new UserError("The notebook's inputs keep changing; build it with --no-cache");
  }
  await tracked.kernel.load(cache.notebook);
  const unreadable = MODES[request.mode].builds && tracked.kernel.firstUnreadable?.();
  if (unreadable) throw unreadable;
  if (request.signal?.aborted) throw new Interrupted();
  return keeper.restoreAndRun(tracked, { context: cache, state, step }, work, withCompiled);
}

function fail({ cache, request }: Run, error: UserError, block?: Block): UserError {
  locateAt(error, cache.notebook, block);
  if (block) request.onFail?.(block, error);
  return error;
}

/** Makes what was lacking again; and if that has been tried, does without the cache. */
async function recover(
  run: Run,
  { state, deferred }: Traversal,
  failure: RestoreFailed,
  step: Step,
): Promise<never> {
  const { required, done } = run;
  if (failure instanceof CompiledStateMissed) required.learn(step, "compiled");
  const writer = failure.key && state.values.get(failure.key)?.writer;
  const makers = (failure instanceof SharingLost ? failure.makers : writer ? [writer] : []).filter(
    ({ block }) => block,
  );
  if (makers.some((maker) => !required.knows(maker, "needed"))) {
    for (const maker of makers) done.delete(maker.block as Block);
    required.require(makers, deferred);
  }
  await startAfresh(run, step, "the state above could not be restored");
  throw new UserError("The cache cannot follow this chunk; build with --no-cache");
}

export async function demandHistory(run: Run, step: Step): Promise<void> {
  if (step !== run.steps.find(({ block }) => block && hasCode(block)))
    await startAfresh(run, step, `chunk ${step.label} needs all above it to have really run`);
}

/** Returns only if this step has asked before. */
async function startAfresh(run: Run, upTo: Step, reason: string): Promise<void> {
  const { required, done, keeper } = run;
  if (required.knows(upTo, "afresh")) return;
  required.runAfresh(upTo, reason);
  done.clear();
  await keeper.stop();
  required.learn(upTo, "afresh");
}
