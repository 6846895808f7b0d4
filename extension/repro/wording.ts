// The words that the preview and the hover share.
import { Interrupted } from "../kernels/kernel";
import type { BlockState, BlockView } from "../run/results";

const stateNames: Record<BlockState, string> = {
  "not-run": "Not run",
  queued: "Queued",
  running: "Running",
  fresh: "Up to date",
  unverified: "Unverified",
  stale: "Stale",
  failed: "Failed",
};

export function describeState({ state, error }: BlockView): string {
  return state === "failed" && error instanceof Interrupted ? "Interrupted" : stateNames[state];
}

/** Marks up a reason, in which backticks enclose names. */
export function formatReason(reason: string, escape: (text: string) => string): string {
  return reason
    .split(/`([^`]+)`/)
    .map((part, index) => (index % 2 ? `<code>${escape(part)}</code>` : escape(part)))
    .join("");
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${Math.round(milliseconds)} ms`;
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 60) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** In local time: `3 Feb 2025`. */
export function formatDate(at: number): string {
  return new Date(at).toLocaleDateString("en-GB", { dateStyle: "medium" });
}

/** Completes "Ran ...". */
export function formatMoment(at: number, now: number): string {
  const minutes = Math.floor((now - at) / 60_000);
  if (minutes === 0) return "just now";
  if (minutes > 0 && minutes < 60) return `${minutes} min ago`;
  return `${formatDate(at)} at ${new Date(at).toLocaleTimeString("en-GB", { timeStyle: "short" })}`;
}
