// The values that a variant leaves for other notebooks; r/host/variants.R writes and reads them.
import path from "node:path";
import { displayPath, UserError } from "../../server/base/errors";
import { isInside, realPath } from "../../server/base/paths";
import type { Notebook } from "../../server/document/model";
import { toEmbeddedPath } from "../kernels/embedded/paths";
import type { Kernel } from "../kernels/kernel";

export interface KeptValues {
  folder: string;
  names: string[];
}

/** Holds a folder for each variant. `notebook` is a path from the project's root. */
export function variantsFolder(root: string, notebook: string): string {
  return path.join(root, "output", "variants", notebook.replace(/\.[^./]*$/, ""));
}

/** Whose value the file at this path from the root is: a notebook without its extension, and a variant. */
export function ownerOfKept(name: string): { stem?: string; variant?: string } {
  const [, stem, variant] = /^output\/variants\/(.+)\/([^/]+)\/[^/]+\.rds$/.exec(name) ?? [];
  return { stem, variant };
}

export function keptValues({
  document,
  project: { root },
  variant,
}: Notebook): KeptValues | undefined {
  if (!variant?.keep.length) return undefined;
  const folder = path.join(variantsFolder(root, displayPath(document.file, root)), variant.name);
  if (!isInside(realPath(root), realPath(folder)))
    throw new UserError(`${folder} leads out of the project, so no values can be kept there`);
  return { folder, names: variant.keep };
}

export async function keepValues(kernel: Kernel, { folder, names }: KeptValues): Promise<void> {
  const r = await kernel.start();
  const place = r?.path === "embedded" ? toEmbeddedPath(folder) : folder.replaceAll("\\", "/");
  const missing = r ? await r.request<string[]>("keep_values", { folder: place, names }) : names;
  if (missing.length > 0)
    throw new UserError(
      `_variants.yml keeps ${missing.join(", ")}, which the notebook's R code does not define`,
    );
}
