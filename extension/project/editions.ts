import { displayPath } from "../../server/base/errors";
import { realLocation } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook, Variant } from "../../server/document/model";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import type { Placed } from "./layout";

/** What one page is made from: a notebook, with its defaults or as a variant. */
export interface Edition {
  file: string;
  variant?: Variant;
}

/** As saved, and each only once. */
export async function resolveEditions(editions: (string | Edition)[]): Promise<Notebook[]> {
  await loadRParser();
  const notebooks = new Map<string, Notebook>();
  for (const edition of editions) {
    const { file, variant } =
      typeof edition === "string" ? { file: edition, variant: undefined } : edition;
    const real = realLocation(file);
    notebooks.set(`${real}\0${variant?.name ?? ""}`, {
      ...resolveNotebook(real, diskFiles),
      variant,
    });
  }
  return [...notebooks.values()];
}

/** "analysis/fit.Rmd (liver)" */
export function describeEdition(
  { document, variant }: Omit<Placed, "project">,
  base: string,
): string {
  return displayPath(document.file, base) + (variant ? ` (${variant.name})` : "");
}
