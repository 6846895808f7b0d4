// Brings a new process as near to a state as it can come without a slow run. It stores no record.
import { UserError } from "../../../server/base/errors";
import { KernelDied } from "../../kernels/kernel";
import type { RConnection } from "../../kernels/rConnection";
import { Dependencies } from "../dependencies";
import { isRepeatable } from "../hazards";
import { isKind, keyOf, parseKey } from "../keys";
import type { StepRecord } from "../record";
import { StateHashes } from "../stateHashes";
import type { RunContext, Step } from "../step";
import { blockWork } from "./processKeeper";
import { RestoreFailed } from "./processState";
import { TrackedKernel } from "./trackedKernel";

export interface ConsoleState {
  r: RConnection;
  dispose(): Promise<void>;
  /** Steps with work that cannot be saved, such as an S4 class, and that were not repeated. */
  passed: Step[];
  /** Variables with a pointer, which only the process that made them had. */
  lacking: string[];
}

/** A step that took longer than `patience` milliseconds is not repeated. */
export async function restoreForConsole(
  context: RunContext,
  startup: Step,
  runs: { step: Step; record: StepRecord }[],
  patience: number,
): Promise<ConsoleState> {
  let created: TrackedKernel | undefined;
  try {
    const tracked = await TrackedKernel.start(
      context,
      startup,
      undefined,
      (kernel) => (created = kernel),
    );
    const state = new StateHashes();
    state.apply(startup, tracked.startup);
    const passed: Step[] = [];
    for (const { step, record } of runs) {
      const cannotBeSaved =
        (["effects", "compiled-steps"] as const).some((chain) => record.writes[keyOf(chain)]) ||
        Object.values(record.writes).some((value) => value?.isLive);
      const isHarmless = isRepeatable(record.hazards) && Object.keys(record.files).length === 0;
      const mayRepeat = isHarmless && record.run.milliseconds <= patience;
      if (cannotBeSaved && !(mayRepeat && (await repeat(tracked, context, state, step, record))))
        passed.push(step);
      state.advance(step, record);
    }
    const { held, lacking } = withoutLacking(state, tracked);
    await tracked.restore(held, context, "all");
    const r = (await tracked.kernel.start()) as RConnection;
    return { r, dispose: () => tracked.kernel.dispose(), passed, lacking };
  } catch (error) {
    await created?.kernel.dispose();
    if (!(error instanceof RestoreFailed)) throw error;
    throw new UserError(
      "The notebook's packages and settings could not be restored. Run it again.",
    );
  }
}

async function repeat(
  tracked: TrackedKernel,
  context: RunContext,
  state: StateHashes,
  step: Step,
  record: StepRecord,
): Promise<boolean> {
  try {
    await tracked.restore(withoutLacking(state, tracked).held, context, "all");
    await tracked.track(new Dependencies(context, state, step), blockWork(step, state));
    tracked.actual.noteSameAs(record, state);
    return true;
  } catch (error) {
    const isOwn = error instanceof RestoreFailed || error instanceof UserError;
    if (!isOwn || error instanceof KernelDied) throw error;
    return false;
  }
}

function withoutLacking(
  state: StateHashes,
  { actual }: TrackedKernel,
): { held: StateHashes; lacking: string[] } {
  const held = state.copy();
  const lacking = [];
  for (const [key, { isLive, hash }] of state.values) {
    if (!isLive || actual.held.get(key) === hash) continue;
    held.values.delete(key);
    if (isKind(key, "var")) lacking.push(parseKey(key).name);
  }
  return { held, lacking };
}
