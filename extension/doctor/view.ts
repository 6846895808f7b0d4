// The messages of the doctor's panel in the editor.
import type { Advice, FindingState, Labels, Result } from "./examination";

export interface DoctorView {
  machine: string;
  results: Result[];
  /** The first is under way. */
  waiting: Labels[];
  /** Absent until nothing waits. */
  verdict?: { state: FindingState; text: string };
}

export type FromDoctor =
  "ready" | "again" | "copy" | "troubleshooting" | NonNullable<Advice["action"]>;
