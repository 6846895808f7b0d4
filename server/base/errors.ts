import path from "node:path";
import type { Location } from "./location";

/** A failure that the user can mend. Its message is shown as it is, without a stack. */
export class UserError extends Error {
  constructor(
    message: string,
    public location?: Location,
  ) {
    super(message);
  }
}

/** A path for people: relative to `base`, with forward slashes. */
export function displayPath(file: string, base: string): string {
  return path.relative(base, file).split(path.sep).join("/") || ".";
}

/** `file:line: cause`, or the cause alone where it has no place. */
export function describeError(error: unknown, base: string): string {
  const cause = error instanceof Error ? error.message : String(error);
  if (!(error instanceof UserError) || !error.location) return cause;
  return `${displayPath(error.location.file, base)}:${error.location.line}: ${cause}`;
}
