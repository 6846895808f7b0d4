// Runs a chunk, leaving out the statements whose results are stored.
import type { StatementPlan } from "../../kernels/kernel";
import { Dependencies } from "../dependencies";
import { hasHazard, needsHistory } from "../hazards";
import { joinParts } from "../joinParts";
import type { NotebookCache } from "../notebookCache";
import { countOf, folderOf, isSlowPart, nameOfPart, StoredParts, type Division } from "../parts";
import { allHazardsOf, type StepRecord } from "../record";
import type { StateHashes } from "../stateHashes";
import type { Step } from "../step";
import type { Execution } from "./trackedKernel";

export interface PartsRequest {
  cache: NotebookCache;
  step: Step;
  state: StateHashes;
  division: Division;
  previous?: StepRecord;
  /** Without this, every statement runs, and in one go. */
  mayReuse: boolean;
  /** For a selection, and for the statements above it. These are stored however quick they are. */
  role?: "selected" | "hidden";
  /** Runs the chunk by that plan. `savedMs` is what the statements before it once took. */
  run(state: StateHashes, plan: StatementPlan, savedMs: number): Promise<Execution>;
}

export interface JoinedExecution extends Execution {
  /** How many of its parts ran. */
  runs: number;
  /** Some part came from the store. */
  isReused: boolean;
}

export async function runInParts(request: PartsRequest): Promise<JoinedExecution> {
  const { cache, step, division, mayReuse, role } = request;
  const { length } = division.statements;
  const before = new Dependencies(cache, request.state, step);
  const stored = new StoredParts(division, before, request.previous, role === "hidden");
  const parts: StepRecord[] = [];
  const plan = newPlan(request);
  let { state } = request;
  let runs = 0;
  let savedMs = 0;
  let isReused = false;
  const pass = (record: StepRecord, count: number): void => {
    parts.push(record);
    for (const { from, bytes } of role === "hidden" ? [] : (record.part?.shown ?? []))
      plan.shown.push({ from: plan.from + from, bytes: Buffer.from(bytes, "base64") });
    plan.from += count;
    // knitr takes a chunk's options before its code runs, so the last part is shown from there too.
    if (plan.from < length) (state = state.copy()).apply(step, record);
  };
  for (;;) {
    const isOpen = mayReuse && plan.from < length;
    const found = isOpen && (await stored.find(plan.from, new Dependencies(cache, state, step)));
    const figures = found && (await cache.serve(found, step))?.figures;
    if (figures) {
      plan.figures = Object.fromEntries(figures.map(({ path, content }) => [path, content]));
      isReused = true;
      savedMs += found.run.milliseconds;
      pass(found, countOf(found));
      continue;
    }
    const { from } = plan;
    plan.pauses = isOpen ? stored.slowStarts(from) : [];
    const { record, output } = await request.run(state, plan, savedMs);
    const to = output.part?.to ?? length;
    if (from < length) runs++;
    const looksBack = isReused && needsHistory(allHazardsOf(record));
    if (from > 0 && (looksBack || !canFollow(parts, { record, output })))
      return runInParts({ ...request, mayReuse: false });
    nameAndStore(record, from, to, request);
    if (to === length && parts.length === 0) return { record, output, runs, isReused: false };
    if (to < length && !record.part && role !== "hidden")
      return runInParts({ ...request, mayReuse: false });
    pass(record, to - from);
    if (to < length) continue;
    const joined = await joinParts(parts, division, before);
    if (role === "hidden") joined.part = undefined;
    const codeFiles = joined.output.codeFiles.map((name) => cache.disk.fileOf(name));
    return { record: joined, output: { ...output, codeFiles }, runs, isReused };
  }
}

function newPlan({ division, mayReuse, role }: PartsRequest): StatementPlan {
  return {
    code: division.code,
    lines: division.statements.map(({ line }) => line),
    from: 0,
    shown: [],
    figures: {},
    mayPause: mayReuse && division.statements.length > 1,
    pauses: [],
    isHidden: role === "hidden",
  };
}

/** Only the run tells what knitr made of the chunk's code and options. */
function canFollow(parts: StepRecord[], { record, output }: Execution): boolean {
  const isRequested = (each: StepRecord): boolean => hasHazard(each.hazards, "requested");
  return (
    !!output.part &&
    !output.part.hasFailed &&
    (!isRequested(record) || parts.every(isRequested)) &&
    (!!record.isKept || !parts.some(({ setAside }) => setAside))
  );
}

function nameAndStore(
  record: StepRecord,
  from: number,
  to: number,
  { cache, division, role }: PartsRequest,
): void {
  if (!record.part) return;
  record.part.count = to - from;
  record.part.name = nameOfPart(division, from, record.part);
  if (!record.hazards && (role || isSlowPart(record)))
    cache.store.addRecord({ ...record, key: folderOf(division, from), isPart: true });
}
