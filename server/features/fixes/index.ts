import type { Notebook, Problem } from "../../document/model";
import { chunksOf } from "../../document/parse";
import type { Workspace } from "../../workspace/workspace";
import type { Feature } from "../feature";
import { findAbsolutePaths } from "./absolutePaths";
import { documentsOf, type Finding, type Fix, type Site } from "./fix";
import { findOrCreateFile, renameDuplicate, useNearestLabel } from "./referenceFixes";
import { closeFence, matchFence, mendOptions, spaceOptions } from "./syntaxFixes";
import { findUnknownOptions } from "./unknownOptions";

const menders = new Map<string, (site: Site) => Fix[]>([
  ["duplicate-label", renameDuplicate],
  ["unknown-label", useNearestLabel],
  ["missing-script", findOrCreateFile],
  ["missing-child", findOrCreateFile],
  ["bad-include", findOrCreateFile],
  ["unclosed-fence", closeFence],
  ["mismatched-fence", matchFence],
  ["option-comment-space", spaceOptions],
  ["bad-option", mendOptions],
]);

export function quickFixes(workspace: Workspace): Feature {
  const found = new WeakMap<Notebook, Finding[]>();
  const read = (file: string): string => workspace.files.read(file) ?? "";

  function findingsOf(notebook: Notebook): Finding[] {
    const findings = found.get(notebook) ?? [
      ...findUnknownOptions(notebook, read),
      ...findAbsolutePaths(notebook, workspace.files),
    ];
    found.set(notebook, findings);
    return findings;
  }

  function fixesFor(problem: Problem): Fix[] {
    const { file, code, span } = problem;
    const isSame = (other: Problem): boolean =>
      other.file === file && other.code === code && other.span.start === span.start;
    const notebooks = workspace.notebooksUsing(file);
    const mend = menders.get(code);
    // Notebooks that share a script may each need another path, and then none is right.
    const fixes = notebooks
      .flatMap(findingsOf)
      .filter((one) => isSame(one.problem))
      .map(({ fix }) => fix);
    const agreed =
      fixes[0] && fixes.every((fix) => fix?.title === fixes[0]!.title) ? [fixes[0]] : [];
    const notebook = notebooks.find(({ problems }) => problems.some(isSame));
    if (!mend || !notebook) return agreed;
    const document = documentsOf(notebook).find((one) => one.file === file);
    const chunk =
      document &&
      chunksOf(document).find((one) => one.span.start <= span.start && span.start < one.span.end);
    return [...agreed, ...mend({ workspace, notebook, problem, text: read(file), chunk })];
  }

  return {
    problems: (file) => findingsOf(workspace.notebook(file)).map(({ problem }) => problem),
    fixes: (problem) => fixesFor(problem).map((fix) => ({ ...fix, kind: "quickfix", problem })),
  };
}
