import path from "node:path";
import { displayPath } from "../../../server/base/errors";
import { realPath } from "../../../server/base/paths";
import type { Notebook } from "../../../server/document/model";
import type { Fix } from "../../checks";
import type { Review } from "../../checks/review";
import { describeChange } from "../../compare/results";
import type { Verification } from "../../compare/verify";
import type { Version } from "../../git/log";
import { describeEdition } from "../../project/editions";
import { describeTally, formatMoment, STATE_MARKS } from "../../provenance/labels";
import type { Mark, PanelState } from "./panelModel";

const BUTTONS: Record<NonNullable<Fix["action"]>, string> = {
  publish: "Publish",
  run: "Run all",
  "run-afresh": "Run afresh",
  "git-init": "Run git init",
  open: "Go there",
  "ask-targets": "Ask targets",
  "make-targets": "Run tar_make()",
  "install-package": "Install it",
};

const markOf = (state: Mark["state"]): Mark => ({ state, ...STATE_MARKS[state] });

export function nameOfVersion({ project }: Notebook, { file }: Version): string {
  return displayPath(file, realPath(project.root));
}

export function describePanel(
  notebook: Notebook,
  { summary, checks }: Review,
  versions: Version[],
  verification?: Verification,
): PanelState {
  const now = Date.now();
  return {
    title: describeEdition(notebook, path.dirname(notebook.document.file)),
    facts: [
      [
        "Last updated",
        summary.lastUpdated ? formatMoment(summary.lastUpdated, now) : "not run yet",
      ],
      ["Checks", describeTally(summary)],
      ["Knit directory", summary.knitDirectory],
      ["R", summary.rVersion ?? "not run yet"],
      ["Seed", String(summary.seed)],
      ["Commit", summary.commit?.slice(0, 7) ?? "none"],
    ],
    verification: verification && {
      mark: markOf(
        (
          {
            reproduced: "passed",
            differs: "failed",
            failed: "failed",
            unverifiable: "unknown",
          } as const
        )[verification.status],
      ),
      title: `${verification.status === "reproduced" ? "Reproduced" : "Not reproduced"} from ${verification.commit.slice(0, 7)}, ${formatMoment(Date.parse(verification.at), now)}`,
      lines: [
        verification.message,
        ...(verification.chunk?.output.slice(0, 12) ?? []),
        ...verification.changes.map(describeChange),
      ],
    },
    checks: checks.map(({ state, fix, ...check }) => ({
      ...check,
      mark: markOf(state),
      fix: fix?.text,
      button: fix?.action && BUTTONS[fix.action],
    })),
    versions: versions.map((version) => {
      const { commit, author, date, message, tags, kind } = version;
      return {
        file: nameOfVersion(notebook, version),
        commit,
        author,
        date: date.slice(0, 10),
        message,
        tags,
        isPage: kind === "page",
      };
    }),
  };
}
