// What crosses between the debugger and kernels/r/debug.

/** A statement at which R can stop. Its lines count from 1 within its unit. */
export interface Site {
  id: number;
  unit: number;
  first: number;
  last: number;
  /** For the first statement of a named function: the line on which that function starts. */
  header: number | null;
  /** Tells functions apart. It is 0 outside any. */
  definition: number;
  /** The function's. Empty where it has none. */
  name: string;
}

export type Orders = {
  breakpoints: { site: number; condition: string }[];
  stopsOnError: boolean;
  wantsPause: boolean;
};

export type ResumeMode = "continue" | "over" | "in" | "out";

export interface Stop {
  reason: "breakpoint" | "step" | "pause" | "exception" | "end";
  text: string | null;
  /** Innermost first. */
  frames: Frame[];
  /** The handle of the workspace. */
  globals: number;
}

/** A package's function has a name and no site. The chunk's end has neither. */
export interface Frame {
  site: number | null;
  name: string | null;
  /** The handle of its environment. */
  home: number;
  isGlobal: boolean;
}

export interface Described {
  name: string;
  value: string;
  type?: string;
  /** 0 where there is nothing to unfold. */
  handle: number;
  /** The length of a vector or list. */
  count?: number | null;
  /** Unfolding it evaluates or loads it. */
  isLazy?: boolean;
}
