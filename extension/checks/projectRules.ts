// Checks for a project that is an R package, or has a targets pipeline or variants.
import path from "node:path";
import { displayPath } from "../../server/base/errors";
import { scriptsOfPackage } from "../../server/document/packageScripts";
import { count, type CheckRule, type Fix } from "./check";
import type { CheckFacts } from "./checkFacts";

export const packageIsCurrent: CheckRule = {
  id: "own-package",
  title: "The project's package",
  why: "library() runs the installed copy, you edit R/, and the page names a commit. All three should be the same code.",
  appliesTo: ({ ownPackage }) => !!ownPackage,
  judge({ ownPackage, git }) {
    const { name, version, folder, isFromSource, installed } = ownPackage as NonNullable<
      CheckFacts["ownPackage"]
    >;
    const committed = [...(git?.blobs.keys() ?? [])].filter(
      (file) => path.dirname(file) === path.join(folder, "R"),
    );
    const uncommitted = [...new Set([...scriptsOfPackage(folder), ...committed])]
      .filter((file) => git?.stateOf(file) !== "committed")
      .map((file) => displayPath(file, folder));
    const copy =
      !isFromSource && installed && "fromFolder" in installed && installed.version
        ? installed
        : undefined;
    const otherVersion =
      copy && copy.version !== version
        ? [`version ${copy.version}, where DESCRIPTION has ${version}`]
        : [];
    const unlike = [...otherVersion, ...(copy?.fromFolder ?? [])];
    const lists = [
      { title: "The installed package differs from R/ in", items: unlike },
      { title: "R/ differs from the commit in", items: uncommitted },
      {
        title: "The installed package differs from the commit in",
        items: uncommitted.length ? (copy?.fromCommit ?? []) : [],
      },
    ];
    if (unlike.length > 0 || uncommitted.length > 0) {
      const summary = [
        unlike.length && `the installed ${name} differs from R/`,
        uncommitted.length && "R/ differs from the commit",
      ];
      const commit = uncommitted.length > 0 ? "Commit R/. " : "";
      const fix: Fix = unlike.length
        ? {
            text: `${commit}Install the package again (R CMD INSTALL .), or load it with pkgload::load_all().`,
            action: "install-package",
          }
        : { text: commit.trim() };
      return { state: "failed", summary: summary.filter(Boolean).join(", and "), lists, fix };
    }
    if (isFromSource) return { state: "passed", summary: "loaded from R/, which is committed" };
    if (!installed)
      return {
        state: "unknown",
        summary: "not compared yet",
        fix: { text: 'Run "selvage check", or publish.' },
      };
    if ("trouble" in installed)
      return {
        state: "unknown",
        summary: "R could not compare it",
        fix: { text: installed.trouble },
      };
    return {
      state: "passed",
      summary: copy ? "installed, R/ and the commit agree" : "not installed; R/ is committed",
    };
  },
};

export const targetsAreCurrent: CheckRule = {
  id: "targets",
  title: "Targets",
  why: "tar_read() gives the stored value of a target, even where its code or data has changed since.",
  appliesTo: ({ pipeline }) => !!pipeline,
  judge({ pipeline, git, notebook }) {
    const { names, outdated, scripts, files } = pipeline as NonNullable<CheckFacts["pipeline"]>;
    if (!outdated) {
      const fix: Fix = {
        text: 'Asking runs _targets.R. "selvage check" and publishing do so.',
        action: "ask-targets",
      };
      return { state: "unknown", summary: "not asked yet", fix };
    }
    if ("trouble" in outdated)
      return {
        state: "failed",
        summary: "the pipeline cannot be read",
        fix: { text: outdated.trouble },
      };
    const open = [...new Set([...scripts, ...files])].filter((file) => {
      const state = git?.stateOf(file);
      return (
        state === "staged" ||
        state === "modified" ||
        (state === "untracked" && scripts.includes(file))
      );
    });
    if (outdated.names.length === 0 && open.length > 0)
      return {
        state: "failed",
        summary: `${count(open.length, "file")} of the pipeline not committed`,
        lists: [
          {
            title: "Not committed",
            items: open.map((file) => displayPath(file, notebook.project.root)),
          },
        ],
        fix: { text: "Commit them, so that the commit can make the same targets." },
      };
    if (outdated.names.length === 0)
      return {
        state: "passed",
        summary: `${names.length} up to date`,
        lists: [{ title: "Read", items: names }],
      };
    const call = `targets::tar_make(c(${outdated.names.map((name) => JSON.stringify(name)).join(", ")}))`;
    return {
      state: "failed",
      summary: `${count(outdated.names.length, "target")} outdated`,
      lists: [{ title: "Outdated", items: outdated.names }],
      fix: { text: `Run ${call}.`, action: "make-targets" },
    };
  },
};

export const variantsAreCurrent: CheckRule = {
  id: "variants",
  title: "Values of variants",
  why: "variant_values() gives what each variant kept when it was last built, even where its code or data has changed since.",
  appliesTo: ({ variants }) => !!variants?.length,
  judge({ variants = [] }) {
    const items = variants.flatMap(({ name, reason }) => (reason ? `${name}: ${reason}` : []));
    if (items.length === 0) return { state: "passed", summary: `${variants.length} up to date` };
    return {
      state: "failed",
      summary: `${count(items.length, "variant")} outdated`,
      lists: [{ title: "Outdated", items }],
      fix: {
        text: 'Run "selvage build", and delete from output/variants/ what is no longer a variant.',
      },
    };
  },
};
