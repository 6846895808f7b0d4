// The files that a format makes a document from, and that no code reads: templates, filters, styles.
import path from "node:path";
import { isFile } from "../../server/base/paths";
import { diskFiles } from "../../server/document/files";
import type { Notebook } from "../../server/document/model";
import { isRecord } from "../../server/document/yaml";
import { findNamedFormats, sharedFormatsFile } from "../kernels/formats/namedFormats";
import { filesOfOptions, findPageOptions } from "./pageOptions";

/** The keys of the front matter by which pandoc takes a file. */
const PANDOC_FILES = ["bibliography", "csl", "citation-abbreviations", "css", "resource_files"];

/** Such a file may bring in others: `@import`, `url()`, a template's partials, `dofile`. */
const MAY_INCLUDE = /\.(s?[ac]ss|html?|lua|ya?ml|template)$/i;
const INCLUSION =
  /(?:@import|@use|url\(|dofile\(?|require\(?|\bsrc=)\s*["']?([^"'()\s;>]+)|\$\{?\s*([\w./-]+)\(\)/g;

/** Of the page, whether it is the built-in one or that of the format `name`. */
export function pageInputs(notebook: Notebook, name?: string): string[] {
  const builtin = filesOfOptions(findPageOptions(notebook, diskFiles));
  return [...new Set([...builtin, ...(name ? formatInputs(notebook, name) : [])])];
}

/** A format's options are its own affair, so any text in them that names a file counts. */
export function formatInputs(notebook: Notebook, name: string): string[] {
  const { file, frontMatter } = notebook.document;
  const folder = path.dirname(file);
  const settings = findNamedFormats(notebook).find((each) => each.name === name)?.settings ?? [];
  const named = [
    ...settings.flatMap(({ options, folder: own }) =>
      textsOf(options).flatMap((text) => [folder, own].map((base) => resolve(base, text))),
    ),
    ...textsOf(PANDOC_FILES.map((key) => frontMatter?.data[key])).map((text) =>
      resolve(folder, text),
    ),
    ...["_navbar.yml", "_navbar.html"].map((navbar) => path.join(folder, navbar)),
    sharedFormatsFile(notebook) ?? "",
  ];
  const inputs = new Set(named.filter(isFile));
  for (const input of inputs) for (const other of includedBy(input)) inputs.add(other);
  return [...inputs];
}

/** `text` may be an argument of pandoc's, such as `--lua-filter=count.lua`. */
function resolve(folder: string, text: string): string {
  return path.resolve(folder, text.replace(/^--[\w-]+=/, ""));
}

function textsOf(value: unknown): string[] {
  // Merely looking at a network path would make Windows log in to that host.
  if (typeof value === "string") return /^[\\/]{2}/.test(value) ? [] : [value];
  if (Array.isArray(value)) return value.flatMap(textsOf);
  return isRecord(value) ? textsOf(Object.values(value)) : [];
}

function includedBy(file: string): string[] {
  const text = MAY_INCLUDE.test(file) ? (diskFiles.read(file) ?? "") : "";
  const names = textsOf(
    [...text.matchAll(INCLUSION)].map(([, named, partial]) => named ?? partial),
  );
  return names
    .flatMap((name) => [name, name + path.extname(file), `_${name}${path.extname(file)}`])
    .map((name) => path.resolve(path.dirname(file), name))
    .filter(isFile);
}
