// What a .qmd's prose takes from its project: metadata, profiles and variables.
import path from "node:path";
import { parseDocument } from "yaml";
import { UserError } from "../../server/base/errors";
import { lineAt } from "../../server/document/lines";
import type { FileSource, Notebook } from "../../server/document/model";
import { activeProfiles, findLayers, type Layer } from "../../server/document/quarto/layers";
import { isRecord, readYaml } from "../../server/document/yaml";

type Settings = Record<string, unknown>;

export interface QuartoContent {
  root: string;
  /** From the weakest to the strongest, which is the front matter. */
  layers: { file: string; data: Settings }[];
  profiles: string[];
  variablesFile?: string;
  /** The files that have a say in the page. */
  files: string[];
}

const PAGE_SETTING =
  /^(toc(-depth)?|number-sections|code-fold|css|bibliography|authors?|affiliations|date(-.*)?|crossref)$/;
const READS_ANY_SETTING = /\{\{<\s*meta\b|(when|unless)-(meta|profile)/;

/** Undefined for R Markdown. */
export function findQuartoContent(
  notebook: Notebook,
  files: FileSource,
): QuartoContent | undefined {
  const { document } = notebook;
  if (!/\.qmd$/i.test(document.file)) return undefined;
  const { projectFile, layers: found } = readLayers(notebook, files);
  const root = path.dirname(projectFile ?? document.file);
  const layers = found.map(({ file, at }) => ({ file, data: recordOf(at([])) }));
  const texts = [document.text, ...notebook.codeFiles.map((file) => files.read(file) ?? "")];
  const readsAny = texts.some((text) => READS_ANY_SETTING.test(text));
  const hasSay = ({ data }: { data: Settings }): boolean =>
    readsAny || Object.keys(withFormat(data, "html")).some((name) => PAGE_SETTING.test(name));
  const deciding = layers.filter(hasSay).map(({ file }) => file);
  const variablesFile = [path.join(root, "_variables.yml")].find(
    (file) => files.read(file) !== undefined,
  );
  const others = [...deciding, variablesFile ?? []].flat().filter((file) => file !== document.file);
  // The other files count only because the project's does.
  if (projectFile && others.length > 0) others.push(projectFile);
  const profiles = activeProfiles(found.find(({ file }) => file === projectFile));
  return { root, layers, profiles, variablesFile, files: [...new Set(others)] };
}

/** Settings that cannot be read are reported by the run. */
function readLayers(
  { document }: Notebook,
  files: FileSource,
): { projectFile?: string; layers: Layer[] } {
  try {
    return findLayers(document, files);
  } catch (error) {
    if (error instanceof UserError) return { layers: [] };
    throw error;
  }
}

export function recordOf(value: unknown): Settings {
  return isRecord(value) ? value : {};
}

function withFormat(data: Settings, format: string): Settings {
  return merge(data, recordOf(recordOf(data.format)[format]));
}

function merge(weak: Settings, strong: Settings): Settings {
  const entries = Object.entries(strong).map(([name, value]): [string, unknown] => [
    name,
    isRecord(value) ? merge(recordOf(weak[name]), value) : value,
  ]);
  return { ...weak, ...Object.fromEntries(entries) };
}

export function metadataOf({ layers }: QuartoContent, format: string): Settings {
  return layers.reduce((all, { data }) => merge(all, withFormat(data, format)), {});
}

export function readVariables({ variablesFile: file }: QuartoContent, files: FileSource): Settings {
  if (!file) return {};
  const text = files.read(file) ?? "";
  const yaml = readYaml(text);
  // The failsafe schema keeps a version such as 1.10 as it was written.
  if (!yaml.error) return recordOf(parseDocument(text, { schema: "failsafe", merge: true }).toJS());
  const line = lineAt(text, yaml.error.span.start);
  throw new UserError(`This is not valid YAML: ${yaml.error.message}`, { file, line });
}
