import path from "node:path";
import { isListed, type ListingRule } from "../cache/outside";
import type { GitState } from "./gitState";
import { isInside, realPath, statOf } from "./paths";
import type { RunReport } from "./runReport";

/** Committed files that are gone from a folder that the run listed. A checkout would find them. */
export function findDeletedInputs(report: RunReport, root: string, git: GitState): string[] {
  if (report.listings.length === 0) return [];
  const deleted = [...new Set([...git.changes.staged, ...git.changes.modified])]
    .map((name) => path.join(git.repository.root, name))
    .filter((file) => !statOf(file) && git.blobs.has(file));
  return deleted.filter((file) =>
    report.listings.some(({ key, path: name }) => {
      const folder = realPath(path.resolve(root, name));
      const [, rule] = JSON.parse(key) as [string, ListingRule];
      return isInside(folder, file) && isListed(path.relative(folder, file).split(path.sep), rule);
    }),
  );
}
