// Whether a page on the disk is what a build would give. Runs nothing.
import fs from "node:fs";
import path from "node:path";
import { entryAt, isFile } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { describeHazards, localHazards } from "../cache/hazards";
import { readGit } from "../checks/review";
import type { GitState } from "../git/gitState";
import { planFormat } from "../kernels/formats/request";
import { readFact } from "../page/frame";
import { resolveEditions, type Edition } from "../project/editions";
import { pageFile } from "../project/layout";
import { describeRun, InputChanged } from "../provenance/describeRun";
import { findForeignChanges } from "../provenance/foreignPages";
import {
  settingsOf,
  readReport,
  reportFileOf,
  resultHazardsOf,
  type RunReport,
} from "../provenance/runReport";
import { findChange, type NotebookStatus } from "../provenance/status";
import { keptValues } from "../run/keptValues";
import { consultCache } from "../run/knit";
import type { KnitOptions } from "../run/results";
import { hazardsOf } from "../run/runRecords";
import { digest, digestFigure } from "../system/digest";
import { findNeeds, findTraffic } from "./order";

/** Undefined where the page is current. */
export async function whyOutdated(
  notebook: Notebook,
  { r, format }: Pick<KnitOptions, "r" | "format"> = {},
): Promise<string | undefined> {
  const page = pageFile(notebook);
  if (!isFile(page)) return "it has not been built";
  const [html, report] = [fs.readFileSync(page, "utf8"), readReport(reportFileOf(page))];
  // Git is asked only where the files alone cannot show that the page is current.
  let asking: Promise<GitState | undefined> | undefined;
  const committedIn = async (file: string): Promise<GitState | undefined> => {
    const git = await (asking ??= readGit(path.dirname(page)).then((found) => found.git));
    return git?.stateOf(file) === "committed" ? git : undefined;
  };
  const holder = readFact(html, "format") ? undefined : await committedIn(page);
  if (holder?.blobOf(notebook.document.file))
    return (await findForeignChanges([{ file: notebook.document.file, page }], holder))[0];
  if (!report) return "it has not been built";
  if (readFact(html, "report") !== digest(report))
    return "its page is from another run than its provenance";
  // A checkout may have converted the line ends of a published page's inputs and drawings.
  let change = await findChange(report, notebook);
  if (change && report.commit) change = await findChange(report, notebook, await committedIn(page));
  if (change) return change;
  const figures = report.isOneFile ? [] : report.chunks.flatMap((chunk) => chunk.figures);
  const kept = keptValues(notebook);
  const made = [
    ...report.chunks.flatMap(({ filesWritten }) =>
      filesWritten.map((name) => path.resolve(notebook.project.root, name)),
    ),
    ...figures.map((figure) => path.join(path.dirname(page), figure.path)),
    ...(kept?.names.map((name) => path.join(kept.folder, `${name}.rds`)) ?? []),
  ];
  const missing = made.find((file) => !entryAt(file));
  if (missing) return `${path.basename(missing)}, which it writes, is missing`;
  for (const { path: name, sha256 } of figures) {
    const file = path.join(path.dirname(page), name);
    if (digestFigure(fs.readFileSync(file)) === sha256) continue;
    const isConverted = report.commit && name.endsWith(".svg") && (await committedIn(file));
    if (!isConverted) return `${path.basename(name)} is from another run`;
  }
  const hazards = report.chunks.map(resultHazardsOf).find(({ length }) => length > 0);
  if (hazards) return `it ${describeHazards(hazards)}`;

  // A published page stands as it was made. Where the format is lacking, the chunks' states tell.
  const wanted = planFormat(notebook, { target: "html", r, format })?.request?.names ?? [];
  if (!report.commit && report.outputFormat && !wanted.includes(report.outputFormat))
    return "it was built in another format";
  const asMade = report.commit && !report.outputFormat ? settingsOf(report).format : format;
  return consultCache(notebook, { target: "html", r, format: asMade }, async (runner) => {
    const runRecords = await runner.runRecords(notebook);
    if (!runRecords) {
      const stale = [...(await runner.findChunkStates(notebook)).values()].find(
        ({ state }) => state === "stale",
      );
      // A clone has no cache, and its published pages need no rebuilding for that.
      const isKnown = report.commit && !report.environment;
      return stale?.reason ?? (isKnown ? undefined : "its results are not in the cache");
    }
    const local = localHazards(hazardsOf(runRecords));
    if (local.length > 0) return `a chunk ${describeHazards(local)}`;
    try {
      const isSame = resultsOf(await describeRun(notebook, runRecords)) === resultsOf(report);
      return isSame ? undefined : "its results changed";
    } catch (error) {
      if (error instanceof InputChanged) return error.message;
      throw error;
    }
  });
}

/** The outdated pages, and the published ones that read what those write. */
export async function findDue(statuses: NotebookStatus[]): Promise<Edition[]> {
  const paged = statuses.filter(({ state }) => state === "outdated" || state === "published");
  if (!paged.some(({ state }) => state === "outdated")) return [];
  const notebooks = await resolveEditions(paged);
  const due = new Set(notebooks.filter((_, index) => paged[index]?.state === "outdated"));
  const needs = findNeeds(new Map(notebooks.map((notebook) => [notebook, findTraffic(notebook)])));
  for (const writer of due)
    for (const [reader, writers] of needs) if (writers.has(writer)) due.add(reader);
  return [...due].map(({ document, variant }) => ({ file: document.file, variant }));
}

function resultsOf({ r, packages, chunks }: RunReport): string {
  const shown = chunks.filter(({ isFrontMatter }) => !isFrontMatter);
  return JSON.stringify([r, packages, shown.map(({ output, figures }) => [output, figures])]);
}
