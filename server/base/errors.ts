import path from "node:path";
import type { CallRow } from "./callRow";
import type { Location } from "./location";

/** A call that was under way when the notebook's code failed. */
export interface CallFrame {
  /** On one line, and cut short. */
  call: string;
  /** Where the call is written. Absent for one that a package made. */
  location?: Location;
  /** The package that the called function is from. */
  package?: string;
}

/** Calls that are left out of a long stack. */
export interface CallGap {
  count: number;
  packages: string[];
}

/** Innermost first. */
export type CallStack = (CallFrame | CallGap)[];

/** A failure that the user can mend. Its message is shown as it is, without Selvage's own stack. */
export class UserError extends Error {
  constructor(
    message: string,
    public location?: Location,
    public calls: CallStack = [],
  ) {
    super(message);
  }
}

/** A path for people: relative to `base`, with forward slashes. */
export function displayPath(file: string, base: string): string {
  return path.relative(base, file).split(path.sep).join("/") || ".";
}

export function displayLocation({ file, line }: Location, base: string): string {
  return `${displayPath(file, base)}:${line}`;
}

/** `file:line: cause`, or the cause alone where it has no place. */
export function describeError(error: unknown, base: string): string {
  const cause = error instanceof Error ? error.message : String(error);
  if (!(error instanceof UserError) || !error.location) return cause;
  return `${displayLocation(error.location, base)}: ${cause}`;
}

export function describeCalls({ calls }: UserError, base: string): CallRow[] {
  return calls.map((entry): CallRow => {
    if ("count" in entry) {
      const within = entry.packages.length > 0 ? ` in ${entry.packages.join(", ")}` : "";
      return { note: `${entry.count.toLocaleString("en")} more calls${within}` };
    }
    const { call, location } = entry;
    if (location) return { call, location, note: displayLocation(location, base) };
    return { call, note: entry.package ? `from ${entry.package}` : "" };
  });
}
