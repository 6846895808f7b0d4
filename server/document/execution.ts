// Whether a .qmd's settings switch its code off, by Quarto's rules.
import path from "node:path";
import { UserError } from "../base/errors";
import type { Location } from "../base/location";
import { findFrontMatterLines } from "./frontMatter";
import { joinLines, splitLines } from "./lines";
import type { CodeLine, Document, Execution, FileSource, Notebook } from "./model";
import { findUpwards } from "./paths";
import { isRecord, readYaml, spanOfNode } from "./yaml";

/** The front matter or one file of settings. */
interface Layer {
  file: string;
  at(keys: string[]): unknown;
  locate(keys: string[]): Location;
}

/** Where each switch may stand, at the top or under a format; the later place counts. */
const PLACES = {
  eval: [["execute", "eval"], ["eval"]],
  knitrEval: [["knitr", "opts_chunk", "eval"]],
  enabled: [["execute"], ["execute", "enabled"]],
};

/** Settings that cannot be read stop a run only if they may hold a switch. */
const MAY_SWITCH = /\b(eval|execute|engine|metadata-files|profile)["']?\s*:/;

/** Undefined where no setting has a say. Throws a located UserError where one is bad. */
export function findExecution(document: Document, files: FileSource): Execution | undefined {
  if (!/\.qmd$/i.test(document.file)) return undefined;
  const { projectFile, layers } = findLayers(document, files);
  const format = chooseFormat(layers);
  const deciding = new Set<string>();
  const last = (places: string[][]): boolean | undefined => {
    const all = format ? [...places, ...places.map((keys) => ["format", format, ...keys])] : places;
    let found: boolean | undefined;
    for (const layer of layers) {
      for (const keys of all) {
        const value = readSwitch(layer, keys);
        if (value !== undefined) deciding.add(layer.file);
        found = value ?? found;
      }
    }
    return found;
  };
  const [evaluates, knitrEvaluates, isEnabled] = Object.values(PLACES).map(last);
  const engine = layers.findLast((layer) => layer.at(["engine"]) !== undefined);
  let off: Execution["off"];
  if ((knitrEvaluates ?? evaluates) === false) off = "by-default";
  if (isEnabled === false) off = "chunks";
  if (engine?.at(["engine"]) === "markdown") {
    off = "all";
    deciding.add(engine.file);
  }
  if (deciding.size === 0) return undefined;
  deciding.delete(document.file);
  // The other files count only because the project's does.
  if (projectFile && deciding.size > 0) deciding.add(projectFile);
  return { off, files: [...deciding] };
}

/** Part of every step's key. Empty where no setting has a say, so that stored caches still hold. */
export function executionKey({ execution }: Notebook): string[] {
  return execution?.off ? [execution.off] : [];
}

/** Whether chunks are off even where their own option says `eval: true`. */
export function forbidsChunks(execution: Execution | undefined): boolean {
  return execution?.off === "chunks" || execution?.off === "all";
}

function readSwitch(layer: Layer, keys: string[]): boolean | undefined {
  const value = layer.at(keys);
  const name = keys.at(-1);
  if (value === undefined || typeof value === "boolean") return value;
  if (name === "execute" && isRecord(value)) return undefined;
  const wanted = name === "execute" ? "true, false, or settings such as eval" : "true or false";
  throw new UserError(`${name} must be ${wanted} here`, layer.locate(keys));
}

/** The page is the HTML format's; without one, Quarto would render the first. */
function chooseFormat(layers: Layer[]): string | undefined {
  const formats = layers.map((layer) => layer.at(["format"])).findLast(Boolean);
  const names = isRecord(formats) ? Object.keys(formats) : [formats ?? []].flat().map(String);
  return names.find((name) => /\bhtml\d?\b/.test(name)) ?? names[0];
}

/** From the weakest to the strongest: the project, its profiles, its folders, the front matter. */
function findLayers(
  document: Document,
  files: FileSource,
): { projectFile?: string; layers: Layer[] } {
  const existing = (folder: string, stem: string, end = ""): string | undefined =>
    [".yml", ".yaml"]
      .map((extension) => path.join(folder, stem + extension + end))
      .find((file) => files.read(file) !== undefined || files.troubleWith?.(file));
  const read = (file: string | undefined): Layer[] => (file ? readFile(file, files) : []);
  const withIncluded = (layer: Layer): Layer[] => [
    layer,
    ...namesAt(layer, ["metadata-files"]).flatMap((name) =>
      read(path.resolve(path.dirname(layer.file), name)),
    ),
  ];
  const folder = path.dirname(document.file);
  const root = findUpwards(folder, (each) => existing(each, "_quarto") !== undefined);
  const projectFile = root && existing(root, "_quarto");
  const layers = read(projectFile);
  if (root) {
    const profiles = activeProfiles(layers[0]).reverse();
    layers.push(...profiles.flatMap((name) => read(existing(root, `_quarto-${name}`))));
    layers.push(...read(existing(root, "_quarto", ".local")));
    const parts = path.relative(root, folder).split(path.sep).filter(Boolean);
    for (let depth = 0; depth <= parts.length; depth++)
      layers.push(...read(existing(path.join(root, ...parts.slice(0, depth)), "_metadata")));
  }
  const head = document.text.slice(0, document.frontMatter?.span.end ?? 0);
  const lines = findFrontMatterLines(splitLines(document.file, head)) ?? [];
  layers.push(...readLayer(document.file, lines.slice(1, -1)));
  return { projectFile, layers: layers.flatMap(withIncluded) };
}

/** The first is the strongest. Of a group, the first profile holds unless another is chosen. */
function activeProfiles(project: Layer | undefined): string[] {
  if (!project) return [];
  const given = process.env.QUARTO_PROFILE?.split(/[ ,]+/).filter(Boolean) ?? [];
  const chosen = given.length > 0 ? given : namesAt(project, ["profile", "default"]);
  const listed = [project.at(["profile", "group"]) ?? []].flat();
  const groups = listed.every(Array.isArray) ? (listed as unknown[][]) : [listed];
  const unchosen = groups.filter((group) => !group.some((name) => chosen.includes(String(name))));
  return [...chosen, ...unchosen.flatMap((group) => group.slice(0, 1).map(String))];
}

function namesAt(layer: Layer, keys: string[]): string[] {
  return [layer.at(keys) ?? []].flat().map(String);
}

function readFile(file: string, files: FileSource): Layer[] {
  const text = files.read(file);
  const trouble = files.troubleWith?.(file);
  if (trouble?.severity === "error" && (text === undefined || MAY_SWITCH.test(text)))
    throw new UserError(`This file ${trouble.message}`, { file, line: trouble.line });
  return readLayer(file, splitLines(file, text ?? ""));
}

function readLayer(file: string, lines: CodeLine[]): Layer[] {
  const excerpt = joinLines(lines);
  const locate = (span = { start: 0, end: 0 }): Location => ({
    file,
    line: excerpt.place(span).line,
  });
  const yaml = readYaml(excerpt.text);
  if (yaml.error) {
    if (!MAY_SWITCH.test(excerpt.text)) return [];
    throw new UserError(`This is not valid YAML: ${yaml.error.message}`, locate(yaml.error.span));
  }
  const child = (parent: unknown, key: string): unknown => (isRecord(parent) ? parent[key] : null);
  return [
    {
      file,
      at: (keys) => keys.reduce(child, yaml.data) ?? undefined,
      locate: (keys) => locate(spanOfNode(yaml.document.getIn(keys, true))),
    },
  ];
}
