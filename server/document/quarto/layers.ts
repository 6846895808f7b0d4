// The places that a .qmd takes its settings from.
import path from "node:path";
import { isMap, isScalar } from "yaml";
import { UserError } from "../../base/errors";
import { findFrontMatterLines } from "../frontMatter";
import { joinLines, splitLines } from "../lines";
import type { CodeLine, Document, FileSource, Place } from "../model";
import { findUpwards } from "../paths";
import { expressionOf, isRecord, readYaml, spanOfNode } from "../yaml";

/** The front matter or one file of settings. */
export interface Layer {
  file: string;
  /** The file whose `metadata-files` names this one. */
  namedBy?: string;
  at(keys: string[]): unknown;
  /** Of the last key. */
  place(keys: string[]): Place;
  isCode(keys: string[]): boolean;
}

/** Settings that cannot be read stop a run only if they may say what runs or is shown. */
const MAY_BEAR_ON_CODE =
  /\b(eval|echo|output|include|warning|message|execute(-dir)?|knitr|engine|metadata-files|profile)["']?\s*:/;

/** From the weakest to the strongest: the project, its profiles, its folders, the front matter. */
export function findLayers(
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
      read(path.resolve(path.dirname(layer.file), name)).map((named) => ({
        ...named,
        namedBy: layer.file,
      })),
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
export function activeProfiles(project: Layer | undefined): string[] {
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
  if (trouble?.severity === "error" && (text === undefined || MAY_BEAR_ON_CODE.test(text)))
    throw new UserError(`This file ${trouble.message}`, { file, line: trouble.line });
  return readLayer(file, splitLines(file, text ?? ""));
}

function readLayer(file: string, lines: CodeLine[]): Layer[] {
  const excerpt = joinLines(lines);
  const yaml = readYaml(excerpt.text);
  if (yaml.error) {
    if (!MAY_BEAR_ON_CODE.test(excerpt.text)) return [];
    const { line } = excerpt.place(yaml.error.span);
    throw new UserError(`This is not valid YAML: ${yaml.error.message}`, { file, line });
  }
  const child = (parent: unknown, key: string): unknown => (isRecord(parent) ? parent[key] : null);
  const place = (keys: string[]): Place => {
    const parent = yaml.document.getIn(keys.slice(0, -1), true);
    const pairs = isMap(parent) ? parent.items : [];
    const pair = pairs.find(({ key }) => isScalar(key) && key.value === keys.at(-1));
    return excerpt.place(spanOfNode(pair?.key ?? parent) ?? { start: 0, end: 0 });
  };
  return [
    {
      file,
      at: (keys) => keys.reduce(child, yaml.data) ?? undefined,
      place,
      isCode: (keys) => expressionOf(yaml.document.getIn(keys, true)) !== undefined,
    },
  ];
}
