// Whether the values that `variant_values()` read are what their variants would give now.
import path from "node:path";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { isNotebookPath } from "../../server/document/parse";
import { pageFile } from "../project/layout";
import { readReport, reportFileOf, type RunReport } from "../provenance/runReport";
import { findChange } from "../provenance/status";
import { findVariants } from "../provenance/variants";
import { keptValues, ownerOfKept } from "../run/keptValues";

export interface VariantRead {
  /** "analysis/fit (liver)" */
  name: string;
  /** Why its values are out of date, if they are. */
  reason?: string;
}

/** `justRun` have kept their values, and are still waiting for their pages. */
export async function findVariantsRead(
  { project }: Notebook,
  report: RunReport | undefined,
  justRun: Notebook[] = [],
): Promise<VariantRead[]> {
  const fresh = justRun.map((notebook) => keptValues(notebook)?.folder);
  const whyOutdated = async (stem: string, name: string): Promise<string | undefined> => {
    const { dir, base } = path.parse(path.resolve(project.root, stem));
    const source = diskFiles
      .list?.(dir)
      .find((each) => isNotebookPath(each) && path.parse(each).name === base);
    if (!source) return "its notebook is gone";
    const placed = { project, document: { file: path.join(dir, source) } };
    const variant = findVariants(placed).find((each) => each.name === name);
    if (!variant) return "it is no longer a variant";
    const built = readReport(reportFileOf(pageFile({ ...placed, variant })));
    return built ? findChange(built, { project, variant }) : "its page has not been built";
  };
  const read = new Map<string, VariantRead>();
  for (const input of report?.inputs ?? []) {
    const { stem, variant } = ownerOfKept(input.path);
    const folder = path.dirname(path.resolve(project.root, input.path));
    if (!stem || !variant || read.has(folder)) continue;
    const reason = fresh.includes(folder) ? undefined : await whyOutdated(stem, variant);
    read.set(folder, { name: `${stem} (${variant})`, reason });
  }
  return [...read.values()];
}
