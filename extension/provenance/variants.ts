// The named parameter sets of a notebook: those of _variants.yml, and those that have a page.
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { displayPath, UserError } from "../../server/base/errors";
import { isFile } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import { lineAt } from "../../server/document/lines";
import type { Notebook, Project, Variant } from "../../server/document/model";
import { isRecord, readYaml, spanOfNode } from "../../server/document/yaml";
import { pageFile, type Placed } from "../project/layout";
import { digest } from "../system/digest";
import { readReport, reportFileOf } from "./runReport";

/** It becomes part of file names. */
const NAME = /^[\p{L}\d][\p{L}\d._-]{0,79}(?<!\.)$/u;
const NAME_RULE = "A variant's name has letters, digits, dots, hyphens and underscores";

export function variantsFile({ root }: Project): string {
  return path.join(root, "_variants.yml");
}

function readDeclared({ document, project }: Placed): { variants: Variant[]; keep: string[] } {
  const file = variantsFile(project);
  const text = diskFiles.read(file);
  if (text === undefined) return { variants: [], keep: [] };
  const yaml = readYaml(text);
  const fail = (message: string, offset = 0): never => {
    throw new UserError(message, { file, line: lineAt(text, offset) });
  };
  if (yaml.error)
    return fail(`This is not valid YAML: ${yaml.error.message}`, yaml.error.span.start);
  const own = displayPath(document.file, project.root);
  const failAt = (message: string, ...keys: string[]): never =>
    fail(message, spanOfNode(yaml.document.getIn([own, ...keys], true))?.start);
  const entry = (isRecord(yaml.data) && yaml.data[own]) || {};
  if (!isRecord(entry) || Object.keys(entry).some((key) => key !== "variants" && key !== "keep"))
    return failAt(`${own} takes "variants:" and "keep:"`);
  const keep = [entry.keep ?? []].flat().map(String);
  if (keep.some((name) => !/^[\p{L}.][\p{L}\d._]*$/u.test(name)))
    return failAt("keep takes names of variables", "keep");
  const sets = entry.variants ?? {};
  if (!isRecord(sets)) return failAt("Write each variant as name: {parameter: value}", "variants");
  const variants = Object.entries(sets).map(([name, params]) => {
    if (!NAME.test(name)) return failAt(NAME_RULE, "variants", name);
    if (params !== null && !isRecord(params))
      return failAt(`Write ${name}: {parameter: value}`, "variants", name);
    return { name, params: params ?? {}, keep };
  });
  return { variants, keep };
}

/** The notebooks that _variants.yml names and that are not there, as after a rename. */
export function findMissingNotebooks(project: Project): string[] {
  const yaml = readYaml(diskFiles.read(variantsFile(project)) ?? "");
  const names = !yaml.error && isRecord(yaml.data) ? Object.keys(yaml.data) : [];
  return names.filter((name) => !isFile(path.resolve(project.root, name)));
}

/** `listings` spares a caller with many notebooks from reading one folder again and again. */
export function findVariants(notebook: Placed, listings = new Map<string, string[]>()): Variant[] {
  const { variants, keep } = readDeclared(notebook);
  const page = pageFile({ ...notebook, variant: undefined });
  const folder = path.dirname(page);
  if (!listings.has(folder)) listings.set(folder, diskFiles.list?.(folder).sort() ?? []);
  const start = `${path.parse(page).name}--`;
  const own = displayPath(notebook.document.file, notebook.project.root);
  const built = (listings.get(folder) ?? []).flatMap((name) => {
    const isPage = name.startsWith(start) && name.endsWith(".html");
    const report = isPage ? readReport(reportFileOf(path.join(folder, name))) : undefined;
    const variant = report?.notebook === own ? report.variant : undefined;
    const isNew =
      variant && NAME.test(variant.name) && !variants.some((each) => each.name === variant.name);
    return isNew ? [{ ...variant, keep }] : [];
  });
  return [...variants, ...built];
}

/** The notebook with its defaults, and then as each variant. */
export function withAllVariants(notebook: Notebook): Notebook[] {
  return [undefined, ...findVariants(notebook)].map((variant) => ({ ...notebook, variant }));
}

/** The variant that a name, some parameters, or both ask for. Undefined for the defaults. */
export function chooseVariant(
  notebook: Placed,
  name: string | undefined,
  params: Record<string, unknown> = {},
): Variant | undefined {
  const hasParams = Object.keys(params).length > 0;
  if (name === undefined && !hasParams) return undefined;
  const { variants: declared, keep } = readDeclared(notebook);
  const variants = findVariants(notebook);
  const location = { file: notebook.document.file, line: 1 };
  if (name === undefined) {
    const same = variants.find((variant) => isDeepStrictEqual(variant.params, params));
    return same ?? { name: nameAfter(params, variants), params, keep };
  }
  const known = variants.find((variant) => variant.name === name);
  if (known && !hasParams) return known;
  if (!hasParams) {
    const names = variants.map((variant) => variant.name).join(", ") || "none";
    throw new UserError(`There is no variant "${name}"; it has ${names}`, location);
  }
  if (declared.some((variant) => variant.name === name))
    throw new UserError(
      `The parameters of "${name}" are set in _variants.yml; change them there`,
      location,
    );
  if (!NAME.test(name)) throw new UserError(NAME_RULE, location);
  return { name, params, keep };
}

/** `tissue-liver`, with a hash where that would be too long or is taken. */
function nameAfter(params: Record<string, unknown>, others: Variant[]): string {
  const entries = Object.entries(params).sort(([left], [right]) => (left < right ? -1 : 1));
  const spelled = entries.map(([name, value]) => `${name}-${String(value)}`).join("_");
  const isFree = !others.some(({ name }) => name.toLowerCase() === spelled.toLowerCase());
  if (NAME.test(spelled) && isFree) return spelled;
  const start = spelled
    .replace(/[^\p{L}\d]+/gu, "-")
    .replace(/^-/, "")
    .slice(0, 40);
  return `${start}-${digest(entries).slice(0, 6)}`;
}
