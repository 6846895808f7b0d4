// Whether a page on the disk is what a build would give. Runs nothing.
import path from "node:path";
import type { Notebook } from "../../server/document/model";
import { describeRun, InputChanged } from "../repro/describeRun";
import { isFile, statOf } from "../repro/paths";
import { readReport, reportFileOf, type RunReport } from "../repro/runReport";
import { findChange } from "../repro/status";
import { keptValues } from "../run/keptValues";
import { consultCache } from "../run/knit";
import { pageFile } from "./layout";

/** Undefined where the page is current. */
export async function whyOutdated(notebook: Notebook, r?: string): Promise<string | undefined> {
  const page = pageFile(notebook);
  const report = isFile(page) ? readReport(reportFileOf(page)) : undefined;
  if (!report) return "it has not been built";
  const change = await findChange(report, notebook);
  if (change) return change;
  const kept = keptValues(notebook);
  const made = [
    ...report.chunks.flatMap(({ filesWritten }) =>
      filesWritten.map((name) => path.resolve(notebook.project.root, name)),
    ),
    ...report.chunks.flatMap(({ figures }) =>
      figures.map((figure) => path.join(path.dirname(page), figure.path)),
    ),
    ...(kept?.names.map((name) => path.join(kept.folder, `${name}.rds`)) ?? []),
  ];
  const missing = made.find((file) => !statOf(file));
  if (missing) return `${path.basename(missing)}, which it writes, is missing`;
  const unseen = report.chunks.find(
    ({ unrecorded, isFrontMatter }) => unrecorded && !isFrontMatter,
  );
  if (unseen) return `it ${unseen.unrecorded}`;

  return consultCache(notebook, { target: "html", r }, async (runner) => {
    const evidence = await runner.evidence(notebook);
    if (!evidence) {
      const stale = [...(await runner.assess(notebook)).values()].find(
        ({ state }) => state === "stale",
      );
      // A clone has no cache, and its published pages need no rebuilding for that.
      return stale?.reason ?? (report.commit ? undefined : "its results are not in the cache");
    }
    if (evidence.steps.some(({ record }) => record.unseen?.isByRequest))
      return "a chunk has cache=FALSE";
    try {
      const isSame = resultsOf(await describeRun(notebook, evidence)) === resultsOf(report);
      return isSame ? undefined : "its results changed";
    } catch (error) {
      if (error instanceof InputChanged) return error.message;
      throw error;
    }
  });
}

function resultsOf({ r, packages, chunks }: RunReport): string {
  const shown = chunks.filter(({ isFrontMatter }) => !isFrontMatter);
  return JSON.stringify([r, packages, shown.map(({ output, figures }) => [output, figures])]);
}
