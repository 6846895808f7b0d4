// How a long task tells what it is doing.
import { displayPath } from "../../server/base/errors";
import type { Location } from "../../server/base/location";

/** Something that was asked for and could not be honoured. */
export interface Warning {
  message: string;
  location: Location;
}

/** A warning is meant to stay on show after the task has ended. */
export type OnProgress = (message: string, kind?: "warning", located?: Warning) => void;

export function warn(onProgress: OnProgress | undefined, warning: string | Warning): void {
  if (typeof warning === "string") return onProgress?.(`Warning: ${warning}`, "warning");
  const { message, location } = warning;
  const place = `${displayPath(location.file, process.cwd())}:${location.line}`;
  onProgress?.(`Warning: ${place}: ${message}`, "warning", warning);
}
