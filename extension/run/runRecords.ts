// The records behind a whole notebook's results, for the checks and the page.
import type { Block } from "../../server/document/model";
import type { Step } from "../cache";
import type { Hazard } from "../cache/hazards";
import { keyOf, keysOf, namesOf, type Key } from "../cache/keys";
import type { RunFacts, StepRecord, Value } from "../cache/record";
import type { BlockOutput } from "../kernels/kernel";

export interface RecordedStep {
  step: Step;
  record: StepRecord;
  output: BlockOutput;
  isCached: boolean;
  /** Key of a variable -> the label of the chunk that it came from. */
  providers: Map<Key, string>;
}

export interface RunRecords {
  startup: StepRecord;
  steps: RecordedStep[];
}

/** Without `isCached`, a result counts as cached unless the notebook's newest run made it. */
export function gatherRecords(
  startup: StepRecord,
  runs: { step: Step; record: StepRecord; output: BlockOutput; isCached?: boolean }[],
): RunRecords {
  const newest = newestOwnRun(runs);
  const writers = new Map<Key, Block | undefined>();
  const steps = runs.map(({ step, record, output, isCached }) => {
    const providers = keysOf(record.reads).flatMap((key): [Key, string][] => {
      const writer = writers.get(key);
      return writer?.kind === "chunk" ? [[key, writer.label]] : [];
    });
    for (const key of keysOf(record.writes)) writers.set(key, step.block);
    return {
      step,
      record,
      output,
      isCached: isCached ?? (!newest || record.run.request !== newest.request),
      providers: new Map(providers),
    };
  });
  return { startup, steps };
}

/** Milliseconds since 1970. R's start, like a chunk, may since have been run for another notebook. */
export function lastRunAt({ startup, steps }: RunRecords): number {
  const times = steps.map(({ record }) => record.run.at);
  return newestOwnRun(steps)?.at ?? (times.length > 0 ? Math.max(...times) : startup.run.at);
}

/** What another notebook ran comes without a `request`; see `OwnRuns`. */
function newestOwnRun(runs: { record: StepRecord }[]): RunFacts | undefined {
  return runs
    .map(({ record }) => record.run)
    .filter(({ request }) => request)
    .sort((left, right) => right.at - left.at)[0];
}

/** By their names in the project. */
export function filesReadBy({ steps }: RunRecords): string[] {
  return steps.flatMap(({ record }) => namesOf(keysOf(record.reads), "file"));
}

export function hazardsOf({ steps }: RunRecords): Hazard[] {
  return steps.flatMap(({ record }) => record.hazards ?? []);
}

/** Whether the run loaded a package from its sources, and the libraries in which R would find it. */
export function findLoading(
  { startup, steps }: RunRecords,
  name: string,
): { isFromSource: boolean; libraries: string[] } {
  const written = (key: Key): Value[] =>
    [startup, ...steps.map(({ record }) => record)].flatMap(({ writes }) => writes[key] ?? []);
  const [loaded] = written(keyOf("loaded", name));
  const searched = written(keyOf("libraries")).at(-1)?.entries ?? [];
  return {
    isFromSource: !!loaded && !loaded.library,
    libraries: loaded?.library ? [loaded.library, ...searched] : searched,
  };
}
