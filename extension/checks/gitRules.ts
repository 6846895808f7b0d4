import path from "node:path";
import { displayPath } from "../../server/base/errors";
import { realPath } from "../../server/base/paths";
import type { FileState } from "../git/gitState";
import { findDeletedInputs } from "../provenance/deletedInputs";
import { describeDropped } from "../provenance/labels";
import { afterRun, count, type CheckInput, type CheckRule, type Finding } from "./check";

const PUBLISH = {
  text: "Publish the notebook, which commits it with the files that it uses.",
  action: "publish",
} as const;

const STATE_WORDS: Record<FileState | "unsaved", string> = {
  committed: "committed",
  unsaved: "unsaved changes",
  staged: "staged changes",
  modified: "uncommitted changes",
  untracked: "not tracked by git",
  ignored: "ignored by git",
  outside: "not in this repository",
};

function stateOf(file: string, { git, unsaved }: CheckInput): FileState | "unsaved" {
  return unsaved?.includes(file) ? "unsaved" : (git?.stateOf(file) ?? "outside");
}

function withoutRepository({ gitTrouble }: CheckInput): Finding {
  return gitTrouble
    ? { state: "failed", summary: "git cannot be used", fix: { text: gitTrouble } }
    : {
        state: "failed",
        summary: "no repository",
        fix: { text: 'Run "git init" in the project.', action: "git-init" },
      };
}

export const notebookCommitted: CheckRule = {
  id: "notebook-committed",
  title: "R Markdown file",
  why: "Only a committed notebook tells which code made the results.",
  judge(input) {
    if (!input.git) return withoutRepository(input);
    const state = stateOf(input.notebook.document.file, input);
    if (state === "committed") return { state: "passed", summary: "committed" };
    const fix =
      state === "ignored" ? { text: "Take it out of .gitignore, then publish." } : PUBLISH;
    return { state: "failed", summary: STATE_WORDS[state], fix };
  },
};

export const versionControl: CheckRule = {
  id: "version-control",
  title: "Repository version",
  why: "A commit ties the results to one state of the whole project.",
  judge(input) {
    const { git } = input;
    if (!git) return withoutRepository(input);
    const { ignored, untracked, staged, modified } = git.changes;
    const lists = Object.entries({
      Ignored: ignored,
      Untracked: untracked,
      Staged: staged,
      Modified: modified,
    }).map(([title, items]) => ({ title: `${title} files`, items }));
    if (!git.head) return { state: "failed", summary: "no commit yet", lists, fix: PUBLISH };
    if (input.droppedCommit) {
      const summary = `the page is outdated: ${describeDropped(input.droppedCommit)}`;
      const text = "A rebase or squash does that. Publish again, so that it names one that is.";
      return { state: "failed", summary, lists, fix: { text, action: "publish" } };
    }
    return { state: "passed", summary: git.head.slice(0, 7), lists };
  },
};

export const inputsCommitted: CheckRule = {
  id: "inputs-committed",
  title: "Scripts and data",
  why: "Results also come from the scripts, children and data that the run read. Data that git does not hold is named by its hash.",
  judge: afterRun((report, input) => {
    const lists = {
      "Not committed": [] as string[],
      "Named by SHA-256": [] as string[],
      Committed: [] as string[],
    };
    for (const { path: name, kind, sha256 } of report.inputs) {
      if (name === report.notebook) continue;
      const state = stateOf(path.resolve(input.notebook.project.root, name), input);
      const isHeld = state === "unsaved" || state === "staged" || state === "modified";
      if (state === "committed") lists.Committed.push(name);
      else if (isHeld || (kind === "code" && state === "untracked"))
        lists["Not committed"].push(`${name}: ${STATE_WORDS[state]}`);
      else lists["Named by SHA-256"].push(`${name}: ${sha256}`);
    }
    const { root } = input.notebook.project;
    for (const file of input.git ? findDeletedInputs(report, root, input.git) : [])
      lists["Not committed"].push(
        `${displayPath(file, realPath(root))}: deleted, which the run noticed`,
      );
    const [open, named, committed] = Object.values(lists).map(({ length }) => length) as [
      number,
      number,
      number,
    ];
    const shown = Object.entries({
      ...lists,
      "Environment variables, whose values are not recorded": report.environment ?? [],
    }).map(([title, items]) => ({ title, items }));
    if (open > 0)
      return {
        state: "failed",
        summary: `${count(open, "file")} not committed`,
        lists: shown,
        fix: PUBLISH,
      };
    const parts = [
      committed > 0 && `${committed} committed`,
      named > 0 && `${named} named by hash`,
    ];
    return {
      state: "passed",
      summary: parts.filter(Boolean).join(", ") || "none read",
      lists: shown,
    };
  }),
};
