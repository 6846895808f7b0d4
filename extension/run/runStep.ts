// Runs one step and stores its record. Where the process turns out to lack something, starts over.
import { UserError } from "../../server/base/errors";
import type { Block } from "../../server/document/model";
import {
  blockWork,
  CompiledStateMissed,
  divide,
  PackagesMissed,
  RestoreFailed,
  runInParts,
  RunsNeeded,
  type Execution,
  type Miss,
  type StateHashes,
  type Step,
  type Work,
} from "../cache";
import { needsHistory } from "../cache/hazards";
import { allHazardsOf, digestWrites, type StepRecord } from "../cache/record";
import { Interrupted, KernelDied, type StatementPlan } from "../kernels/kernel";
import { locateAt } from "./failures";
import { MODES } from "./mode";
import type { Recorded, Run } from "./request";
import { hasCode } from "./steps";
import type { Traversal } from "./traversal";

interface Task {
  step: Step;
  /** For a step that is no block. */
  work?: Work;
  isForced: boolean;
  /** It leaves nothing behind, so it may run on a guess. */
  isContained: () => boolean;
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
  try {
    const { hasRun, ...execution } = await execute(run, traversal.state, task, reason);
    const { record } = execution;
    if (!hasRun) {
      cache.keep(execution, step, undefined);
      run.lastRecords.noteRun(record);
      return { ...execution, status: "cached", reason: "its statements have run before" };
    }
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

/** Without `hasRun`, all its statements came from the store, and were only shown anew. */
async function execute(
  run: Run,
  state: StateHashes,
  task: Task,
  reason: string,
): Promise<Execution & { hasRun: boolean }> {
  const { cache, request, keeper, required, lastRecords } = run;
  const { step, startup, isForced } = task;
  const { block } = step;
  let isAnnounced = false;
  const runFrom = (from: StateHashes, plan?: StatementPlan, savedMs = 0): Promise<Execution> => {
    const isOnlyShown = plan && plan.from === plan.lines.length;
    if (block && !isAnnounced && !isOnlyShown) {
      request.onRun?.(block, reason, savedMs);
      isAnnounced = true;
    }
    const onText = (text: string): void => request.onText?.(block as Block, text);
    return runInProcess(run, from, task, task.work ?? blockWork(step, from, onText, plan));
  };
  const division = startup.run.runtime.r?.knitr && divide(step, cache.notebook, state);
  if (!division) return { ...(await runFrom(state)), hasRun: true };
  const { selection, last } = request;
  const role = block === selection?.above ? "hidden" : block === last ? "selected" : undefined;
  const joined = await runInParts({
    ...{ cache, step, state, division, run: runFrom },
    previous: lastRecords.get(step),
    mayReuse: !isForced && !required.knows(step, "needed"),
    role: selection && role,
  });
  keeper.noteJoined(joined, step, state);
  return { record: joined.record, output: joined.output, hasRun: joined.runs > 0 };
}

async function runInProcess(
  { cache, request, keeper, start, required, lastRecords }: Run,
  state: StateHashes,
  { step, startup, isContained }: Task,
  work: Work,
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
  // Better found now than after an hour's work.
  const lacking = keeper.findLackingPointer(step, state, lastRecords.get(step));
  if (lacking) throw new RestoreFailed(lacking);
  const leavesOutPackages =
    !required.knows(step, "packages") &&
    !required.whyAfresh(step) &&
    keeper.mayLeaveOutPackages(step, state, lastRecords.get(step)) &&
    isContained();
  return keeper.restoreAndRun(tracked, { context: cache, state, step }, work, {
    withCompiled,
    withPackages: !leavesOutPackages,
  });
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
  if (failure instanceof PackagesMissed) required.learn(step, "packages");
  const value = failure.key && state.values.get(failure.key);
  const writers = value ? (value.makers ?? [value.writer]) : [];
  const makers = (failure instanceof RunsNeeded ? failure.makers : writers).filter(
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
