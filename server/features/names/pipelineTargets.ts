// The names of a `targets` pipeline, which are no variables of the notebook.
import path from "node:path";
import type { Flow } from "../../analysis/flow";
import { contains } from "../../analysis/scopes";
import { parseTree, type Node } from "../../analysis/tree";
import type { Place } from "../../document/model";
import { findInProject } from "../../document/paths";
import { findPipeline, findTargetUses, targetsOfPipeline } from "../../document/targets";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor } from "../feature";
import { codeBlock, linkTo } from "../markdown";
import { distinct, type NameIndex } from "./nameIndex";

export interface PipelineTarget {
  name: string;
  pipeline: string;
  /** Where the cursor's name is written. */
  place: Place;
  definition: Place;
}

export function pipelineTargetAt(
  index: NameIndex,
  { file, offset }: Cursor,
): PipelineTarget | undefined {
  const { files } = index.workspace;
  if (!files.read(file)?.includes("tar_")) return undefined;
  const [flow] = index.flowsThrough(file);
  const pipeline = flow && pipelineOf(index, flow);
  if (!flow || !pipeline) return undefined;
  const defined = targetsOfPipeline(pipeline, files);
  const place = [...readsIn(flow), ...defined].find(
    (one) => one.file === file && one.span.start <= offset && offset <= one.span.end,
  );
  const definition = defined.find(({ name }) => name === place?.name);
  return place && definition && { name: place.name, pipeline, place, definition };
}

function pipelineOf(
  { workspace: { files } }: NameIndex,
  { notebook, file }: Flow,
): string | undefined {
  return notebook
    ? findPipeline(notebook, files)
    : findInProject(path.dirname(file), "_targets.R", files);
}

function readsIn({ pieces }: Flow): (Place & { name: string })[] {
  return pieces.flatMap((piece) =>
    findTargetUses(piece.text).map(({ name, span }) => ({ name, ...piece.place(span) })),
  );
}

/** Where notebooks and scripts read the target, and where other targets' commands name it. */
export function usesOfTarget(
  index: NameIndex,
  { name, pipeline, definition }: PipelineTarget,
): Place[] {
  const reads = index
    .allFlows(name)
    .filter((flow) => pipelineOf(index, flow) === pipeline)
    .flatMap(readsIn)
    .filter((one) => one.name === name);
  const inCommands = [pipeline, definition.file]
    .flatMap((file) => index.scriptFlow(file).byName.get(name) ?? [])
    .filter(({ use }) => use && !use.isCall && use.isMasked)
    .map(({ piece, span }) => piece.place(span))
    .filter(({ file, span }) => file !== definition.file || span.start !== definition.span.start);
  return distinct([...inCommands, ...reads]);
}

/** The call that defines the target, which holds its command. */
export function describeTarget(workspace: Workspace, { definition }: PipelineTarget): string {
  const text = workspace.files.read(definition.file) ?? "";
  let shown = definition.span;
  let node: Node | undefined = parseTree(text).root;
  for (; node; node = node.children.find((inner) => contains(inner, definition.span))) {
    // tar_plan() defines a target by an argument's name.
    const isPlanned =
      node.type === "argument" &&
      node.start === definition.span.start &&
      node.end > definition.span.end;
    if (node.type === "call" || isPlanned) shown = node;
  }
  return `${codeBlock(text.slice(shown.start, shown.end), "r")}\n\nA target, defined at ${linkTo(workspace, definition)}`;
}
