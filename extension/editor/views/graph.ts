// What depends on what in a notebook: chunks, scripts and data files.
import { flowOf, type Piece } from "../../../server/analysis/flow";
import { reachingDefinitions } from "../../../server/analysis/reaching";
import { displayPath } from "../../../server/base/errors";
import type { Block, FileSource, Notebook } from "../../../server/document/model";
import { describeState } from "../../provenance/labels";
import type { BlockView, Provenance } from "../../run/results";
import { hasCode } from "../../run/steps";
import type { Graph, GraphEdge, GraphNode } from "./graphModel";

interface Results {
  notebook: Notebook;
  views(): BlockView[];
  provenance(block: Block): Provenance | undefined;
}

export function nameOfBlock(block: Block): string {
  return block.kind === "chunk" ? block.label : `inline code, line ${lineOfBlock(block)}`;
}

export function lineOfBlock(block: Block): number {
  return (block.kind === "prose" && block.inlines[0]?.line) || block.startLine;
}

export function buildGraph(results: Results, files: FileSource): Graph {
  const { notebook } = results;
  const { document, project } = notebook;
  const views = results.views().filter(({ block }) => hasCode(block));
  const ids = new Map(views.map(({ block }, index) => [block, `block:${index}`]));
  const nodes = new Map<string, GraphNode>();
  const edges = new Map<string, GraphEdge>();

  const link = (from?: string, to?: string, isInferred = false, name?: string): void => {
    if (!from || !to || from === to) return;
    const key = `${from}\0${to}`;
    const edge = edges.get(key) ?? { from, to, names: [], isInferred };
    if (name && !edge.names.includes(name)) edge.names.push(name);
    edges.set(key, edge);
  };
  const addFile = (file: string): string | undefined => {
    if (file === document.file) return undefined;
    const isCode = notebook.codeFiles.includes(file) || /\.(r|[rq]md)$/i.test(file);
    const [kind, caption] = isCode ? (["script", "Script"] as const) : (["data", "File"] as const);
    const id = `file:${file}`;
    nodes.set(id, { id, kind, caption, file, line: 1, label: displayPath(file, project.root) });
    return id;
  };

  for (const view of views) {
    const { block, state } = view;
    const id = ids.get(block) as string;
    nodes.set(id, {
      ...{ id, kind: "chunk", state, caption: describeState(view) },
      ...{ label: nameOfBlock(block), file: document.file, line: lineOfBlock(block) },
      reason: view.error?.message ?? view.reason,
    });
    const seen = results.provenance(block);
    if (!seen) continue;
    for (const { name, from } of seen.variables) link(from && ids.get(from), id, false, name);
    for (const file of seen.filesWritten) link(id, addFile(file));
    for (const file of seen.filesRead) link(addFile(file), id);
  }

  const flow = flowOf(notebook, files);
  const owners = ownersOf(notebook, flow.pieces);
  const hasRun = new Set([...ids.keys()].filter((block) => results.provenance(block)));
  // A chunk rests on the script that holds its code, though another chunk read that script.
  for (const [piece, block] of owners) {
    for (const file of new Set(piece.lines.map((line) => line.file)))
      link(addFile(file), ids.get(block), !hasRun.has(block));
  }
  for (const entry of flow.names) {
    const block = owners.get(entry.piece);
    if (!entry.use || !block || hasRun.has(block)) continue;
    for (const { piece } of reachingDefinitions(flow.byName.get(entry.name) ?? [], entry)) {
      const source = owners.get(piece);
      if (source && source.startLine < block.startLine)
        link(ids.get(source), ids.get(block), true, entry.name);
    }
  }
  return { nodes: [...nodes.values()], edges: [...edges.values()] };
}

/** The notebook's own block that runs each piece. A child's code is its parent chunk's. */
function ownersOf({ document, chunks }: Notebook, pieces: Piece[]): Map<Piece, Block> {
  const parents = new Map<Block, Block | undefined>();
  let parent: Block | undefined;
  for (const resolved of chunks) {
    if (resolved.document === document) parent = resolved.chunk;
    parents.set(resolved.chunk, parent);
  }
  const ownerOf = ({ chunk, lines: [first] }: Piece): Block | undefined => {
    if (chunk) return parents.get(chunk.chunk);
    if (!first) return undefined;
    if (first.file === document.file)
      return document.blocks.find(({ endLine }) => first.line <= endLine);
    const includer = chunks.find(({ children }) =>
      children.some(({ file }) => file === first.file),
    );
    return includer && parents.get(includer.chunk);
  };
  const owners = new Map<Piece, Block>();
  for (const piece of pieces) {
    const owner = ownerOf(piece);
    if (owner) owners.set(piece, owner);
  }
  return owners;
}
