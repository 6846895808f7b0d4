// The words that the preview, the hover, the panel and the page share.
import type { PackageVersion } from "../cache/record";
import { Interrupted } from "../kernels/kernel";
import type { BlockState, BlockView } from "../run/results";

const stateNames: Record<BlockState, string> = {
  "not-run": "Not run",
  queued: "Queued",
  running: "Running",
  fresh: "Up to date",
  kept: "Kept",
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

export const STATE_MARKS = {
  passed: { sign: "✓", word: "Passed" },
  failed: { sign: "✕", word: "Failed" },
  unknown: { sign: "?", word: "Not known" },
  skipped: { sign: "–", word: "Does not apply" },
};

/** What must be said beside a list of past versions, if anything. */
export function describeHistory(
  { length }: unknown[],
  { historyTrouble, isShallow }: { historyTrouble?: string; isShallow?: boolean },
): string | undefined {
  if (historyTrouble) return `The past versions are not known. ${historyTrouble}`;
  if (isShallow) return "Older versions may be missing, because the clone is shallow.";
  return length === 0 ? "There are none yet." : undefined;
}

export function describeDropped(commit: string): string {
  return `its commit ${commit.slice(0, 7)} is no longer in the branch's history`;
}

/** "9 passed, 1 failed" */
export function describeTally(tally: Record<"passed" | "failed" | "unknown", number>): string {
  const { passed, failed, unknown } = tally;
  return [`${passed} passed`, failed && `${failed} failed`, unknown && `${unknown} not known`]
    .filter(Boolean)
    .join(", ");
}

/** "1.2.0 (3f9c2ab)", for a package that was installed from git. */
export function describeVersion({ version, commit }: PackageVersion): string {
  return commit ? `${version} (${commit.slice(0, 7)})` : version;
}

export function describeSize(bytes: number): string {
  const [unit, size] =
    bytes >= 1e9 ? ["GB", bytes / 1e9] : bytes >= 1e6 ? ["MB", bytes / 1e6] : ["kB", bytes / 1e3];
  return `${Number(size.toFixed(1))} ${unit}`;
}
