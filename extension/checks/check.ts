import type { Location } from "../../server/base/location";
import type { Notebook } from "../../server/document/model";
import type { GitState } from "../git/gitState";
import type { RunReport } from "../provenance/runReport";
import type { CheckFacts } from "./checkFacts";

export interface Check {
  /** Stable: `notebook-committed`. */
  id: string;
  title: string;
  /** `unknown` is neither a pass nor a failure; `skipped` does not apply to this project. */
  state: "passed" | "failed" | "unknown" | "skipped";
  /** A few words: "uncommitted changes", "not run yet". */
  summary: string;
  /** Why it matters. */
  explanation: string;
  /** Named lists, such as the untracked files. All of it is plain text. */
  lists: { title: string; items: string[] }[];
  fix?: Fix;
}

export interface Fix {
  text: string;
  /** What an editor can do about it. */
  action?:
    | "publish"
    | "run"
    | "run-afresh"
    | "git-init"
    | "open"
    | "ask-targets"
    | "make-targets"
    | "install-package";
  /** For `open`. */
  location?: Location;
}

export interface CheckInput extends CheckFacts {
  notebook: Notebook;
  /** Absent where no run is known for the notebook as it now stands. */
  report?: RunReport;
  /** That of the page being made, else of the published one while it is current. */
  page?: RunReport;
  /** Any use of the cache fails, and not only a page made from it. */
  requiresFreshRun?: boolean;
  /** Absent outside a repository. */
  git?: GitState;
  /** Why git could not be asked, if it could not. */
  gitTrouble?: string;
  /** The commit that the published page names, where a rebase or squash has dropped it. */
  droppedCommit?: string;
  /** Files whose text in the editor is not saved. */
  unsaved?: string[];
}

export type Finding = Pick<Check, "state" | "summary" | "fix"> & Partial<Pick<Check, "lists">>;

export interface CheckRule {
  id: string;
  title: string;
  why: string;
  /** Without this, it is always listed. */
  appliesTo?(input: CheckInput): boolean;
  judge(input: CheckInput): Finding;
}

/** For a rule that only a run can answer. */
export function afterRun(
  judge: (report: RunReport, input: CheckInput) => Finding,
): CheckRule["judge"] {
  return (input) =>
    input.report
      ? judge(input.report, input)
      : {
          state: "unknown",
          summary: "not run yet",
          fix: { text: "Run the whole notebook.", action: "run" },
        };
}

export function placeOf({ label, line }: { label?: string; line: number }): string {
  return label === undefined ? `Inline code at line ${line}` : `Chunk ${label}`;
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}
