// How a long task tells what it is doing.

/** A warning is meant to stay on show after the task has ended. */
export type OnProgress = (message: string, kind?: "warning") => void;

export function warn(onProgress: OnProgress | undefined, text: string): void {
  onProgress?.(`Warning: ${text}`, "warning");
}
