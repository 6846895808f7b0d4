// The output formats that a notebook and its settings name. Runs nothing.
import path from "node:path";
import { isMap, isScalar } from "yaml";
import type { Location } from "../../../server/base/location";
import { isFile } from "../../../server/base/paths";
import { diskFiles } from "../../../server/document/files";
import type { Notebook } from "../../../server/document/model";
import { isRecord, readYaml, spanOfNode } from "../../../server/document/yaml";

export interface NamedFormat {
  /** As written, such as `html_document` or `bookdown::pdf_document2`. */
  name: string;
  /** Where it is named last. */
  location: Location;
  /** Its options from each place that names it, weakest first, with that place's folder. */
  settings: { options: Record<string, unknown>; folder: string }[];
}

interface Source {
  file: string;
  text: string;
  /** The keys above the formats. */
  section: string[];
}

/** In rmarkdown's order: those of _site.yml, of _output.yml, then of the front matter. */
export function findNamedFormats(notebook: Notebook): NamedFormat[] {
  if (/\.qmd$/i.test(notebook.document.file)) return [];
  const formats = new Map<string, NamedFormat>();
  for (const source of sourcesOf(notebook)) {
    for (const [name, value] of entriesOf(source)) {
      const own = { options: isRecord(value) ? value : {}, folder: path.dirname(source.file) };
      const settings = [...(formats.get(name)?.settings ?? []), own];
      formats.set(name, { name, location: locate(source, [...source.section, name]), settings });
    }
  }
  return [...formats.values()];
}

/** `_output.yml`, or the file that `output_yaml` names in its place. */
export function sharedFormatsFile({ document }: Notebook): string | undefined {
  const named = document.frontMatter?.data.output_yaml;
  return [...(typeof named === "string" ? [named] : []), "_output.yml", "_output.yaml"]
    .map((name) => path.resolve(path.dirname(document.file), name))
    .find(isFile);
}

/** Where a key of the front matter stands. */
export function locateSetting(notebook: Notebook, ...keys: string[]): Location {
  return locate(frontMatterOf(notebook), keys);
}

/** With both of its rules. */
export function frontMatterLines({ document }: Notebook): string[] {
  const { start = 0, end = 0 } = document.frontMatter?.span ?? {};
  return document.text
    .slice(start, end)
    .replace("\uFEFF", "")
    .split(/\r\n?|\n/);
}

function sourcesOf(notebook: Notebook): Source[] {
  const read = (file: string | undefined, section: string[]): Source[] => {
    const text = file && diskFiles.read(file)?.replace(/\r\n?/g, "\n");
    return text ? [{ file, text, section }] : [];
  };
  return [
    ...read(path.join(notebook.project.sourceDirectory, "_site.yml"), ["output"]),
    ...read(sharedFormatsFile(notebook), []),
    ...(notebook.document.frontMatter?.data.output ? [frontMatterOf(notebook)] : []),
  ];
}

/** Blank lines stand for those above the YAML, so that its lines keep their numbers. */
function frontMatterOf(notebook: Notebook): Source {
  const { file, text, frontMatter } = notebook.document;
  const above = text.slice(0, frontMatter?.span.start ?? 0).split(/\r\n?|\n/).length;
  const yaml = frontMatterLines(notebook).slice(1, -1).join("\n");
  return { file, text: "\n".repeat(above) + yaml, section: ["output"] };
}

function entriesOf({ text, section }: Source): [string, unknown][] {
  const yaml = readYaml(text);
  const data = yaml.error ? undefined : yaml.data;
  const listed = section.reduce((parent, key) => (isRecord(parent) ? parent[key] : null), data);
  return [listed].flat().flatMap((each): [string, unknown][] => {
    if (typeof each === "string") return [[each, undefined]];
    return isRecord(each) ? Object.entries(each) : [];
  });
}

/** The line of the deepest of `keys` that is there. */
function locate({ file, text }: Source, keys: string[]): Location {
  const yaml = readYaml(text);
  let node: unknown = yaml.error ? undefined : yaml.document.contents;
  let offset = 0;
  for (const key of keys) {
    const pairs = isMap(node) ? node.items : [];
    const pair = pairs.find((each) => isScalar(each.key) && each.key.value === key);
    offset = spanOfNode(pair?.key)?.start ?? offset;
    node = pair?.value;
  }
  return { file, line: text.slice(0, offset).split("\n").length };
}
