import type { Location } from "./location";

/** A line of a call stack, in the pieces that each view marks up in its own way. */
export interface CallRow {
  /** Absent for a gap. */
  call?: string;
  /** "R/fit.R:4", "from stats" or "9 more calls in dplyr". It may be empty. */
  note: string;
  /** What the note links to. */
  location?: Location;
}
