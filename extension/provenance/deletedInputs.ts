import path from "node:path";
import { entryAt, isInside, realLocation, realPath } from "../../server/base/paths";
import { isListed } from "../cache";
import { parsePublishedListing } from "../cache/keys";
import type { GitState } from "../git/gitState";
import type { RunReport } from "./runReport";

/** Committed files that are gone, and that the run looked for or would have listed. A checkout has them. */
export function findDeletedInputs(report: RunReport, root: string, git: GitState): string[] {
  if (report.listings.length === 0 && !report.sought) return [];
  const sought = report.sought?.map(({ path: name }) => realLocation(path.resolve(root, name)));
  const deleted = [...new Set([...git.changes.staged, ...git.changes.modified])]
    .map((name) => path.join(git.repository.root, name))
    .filter((file) => !entryAt(file) && git.blobs.has(file));
  return deleted.filter(
    (file) =>
      sought?.includes(file) ||
      report.listings.some(({ key, path: name }) => {
        const folder = realPath(path.resolve(root, name));
        const { rule } = parsePublishedListing(key);
        return (
          isInside(folder, file) && isListed(path.relative(folder, file).split(path.sep), rule)
        );
      }),
  );
}
