// What the doctor looks at, and what it finds. Browser code imports these types; all text is plain.

/** A `warning` is something missing that only some work needs. `failed` is something broken. */
export type FindingState = "passed" | "warning" | "failed" | "skipped";

export interface Advice {
  text: string;
  /** For the user to type, where `text` says. */
  command?: string;
  /** What the editor offers a button for. */
  action?: "select-r";
}

interface Observed {
  summary: string;
  version?: string;
  path?: string;
  /** A tool's own words. */
  detail?: string;
}

/** Whatever is wrong comes with what to do about it. */
export type Finding = Observed &
  (
    | { state: "passed" | "skipped"; fix?: undefined }
    | { state: "failed"; fix: Advice }
    /** With `hasStandIn`, the examinations that need this one go ahead. */
    | { state: "warning"; fix: Advice; hasStandIn?: boolean }
  );

export interface Labels {
  /** Released in `--json`. */
  id: string;
  title: string;
  group: "Tools" | "A trial notebook";
}

export type Result = Labels & Finding;

/** What the examinations of one run of the doctor share. */
export interface Visit {
  /** The setting that chooses R. */
  r?: string;
  /** The user's folder. It may be read, and never written. */
  folder?: string;
  /** Makes an empty folder, which goes when the visit ends. */
  scratch(): string;
}

export interface Examination extends Labels {
  /** It is skipped unless these work. They stand above it in `EXAMINATIONS`. */
  needs?: Examination[];
  /** For when `examine` throws, or takes too long. */
  advice: Advice;
  examine(visit: Visit, signal: AbortSignal): Promise<Finding>;
}

/** For slow work that several examinations draw on. The first to ask pays for it. */
export function oncePerVisit<Value>(
  work: (visit: Visit, signal: AbortSignal) => Promise<Value>,
): typeof work {
  const done = new WeakMap<Visit, Promise<Value>>();
  return (visit, signal) => {
    const value = done.get(visit) ?? work(visit, signal);
    done.set(visit, value);
    return value;
  };
}
