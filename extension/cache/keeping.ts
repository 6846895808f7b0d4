// `cache=TRUE` means "keep this": the result is reused whatever its hazards might do.
import type { Trace } from "../kernels/kernel";
import { canBeSetAside, gatherHazards, type Hazard } from "./hazards";
import { isAboutPath, keysOf, parseKey, type ByKey } from "./keys";
import type { StepRecord } from "./record";

/** With children, it must hold for every chunk that ran. */
export function asksToKeep({ chunks }: Trace): boolean {
  const ran = chunks.filter(({ isEvaluated }) => isEvaluated);
  return ran.length > 0 && ran.every(({ isCacheOn }) => isCacheOn);
}

/** One hazard that cannot be set aside makes the chunk run anyway, and then none is. */
export function setAside(hazards: Hazard[] | undefined): Pick<StepRecord, "hazards" | "setAside"> {
  return hazards?.every(canBeSetAside) ? { setAside: hazards } : { hazards };
}

/** Takes out of `reads` what it asked about its own outputs, which is a hazard to set aside. */
export function dropOwnOutputs(reads: ByKey<string>, files: StepRecord["files"]): Hazard[] {
  return keysOf(reads).flatMap((key) => {
    const dependency = parseKey(key);
    if (!isAboutPath(dependency) || !(dependency.name in files)) return [];
    delete reads[key];
    return { kind: "own-output", subject: dependency.name };
  });
}

export function withAlteredOutput(record: StepRecord, subject: string): StepRecord {
  const altered: Hazard = { kind: "altered-output", subject };
  return { ...record, setAside: gatherHazards([...(record.setAside ?? []), altered]) };
}
