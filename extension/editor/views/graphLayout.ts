import dagre from "@dagrejs/dagre";
import type { Graph, GraphEdge } from "./graphModel";

export interface Point {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  /** One for each node, in order, placed by its top left corner. */
  boxes: (Point & { width: number; height: number })[];
  routes: { from: string; to: string; points: Point[] }[];
  omittedEdges: number;
}

const MOST_EDGES = 40;
const NODE_HEIGHT = 42;
/** About what a panel beside the text can show. */
const COMFORTABLE_WIDTH = 700;

/** Drops each edge whose ends another path joins, so that what reaches what is unchanged. */
export function withoutShortcuts(edges: GraphEdge[]): GraphEdge[] {
  const outgoing = new Map<string, Set<GraphEdge>>();
  for (const edge of edges)
    outgoing.set(edge.from, (outgoing.get(edge.from) ?? new Set()).add(edge));
  return edges.filter((edge) => {
    outgoing.get(edge.from)?.delete(edge);
    const reached = new Set([edge.from]);
    for (const id of reached) for (const { to } of outgoing.get(id) ?? []) reached.add(to);
    if (reached.has(edge.to)) return false;
    outgoing.get(edge.from)?.add(edge);
    return true;
  });
}

/** Runs downwards, unless running across is narrower: a wide fan then reads as a list. */
export function layOut(graph: Graph): Layout {
  if (!graph.nodes.length) return { width: 0, height: 0, boxes: [], routes: [], omittedEdges: 0 };
  const edges = graph.edges.length > MOST_EDGES ? withoutShortcuts(graph.edges) : graph.edges;
  const downwards = place(graph, edges, "TB");
  if (downwards.width <= COMFORTABLE_WIDTH) return downwards;
  const across = place(graph, edges, "LR");
  return across.width < downwards.width ? across : downwards;
}

function place(graph: Graph, edges: GraphEdge[], rankdir: "TB" | "LR"): Layout {
  const placed = new dagre.graphlib.Graph();
  placed.setGraph({ rankdir, nodesep: 14, edgesep: 10, ranksep: 44, marginx: 20, marginy: 20 });
  for (const { id, label } of graph.nodes) {
    const width = Math.min(Math.max(label.length * 7.5 + 28, 116), 240);
    placed.setNode(id, { width, height: NODE_HEIGHT });
  }
  for (const { from, to } of edges) placed.setEdge(from, to, {});
  dagre.layout(placed);
  const { width = 0, height = 0 } = placed.graph();
  return {
    width,
    height,
    boxes: graph.nodes.map(({ id }) => {
      const { x, y, width, height } = placed.node(id);
      return { x: x - width / 2, y: y - height / 2, width, height };
    }),
    routes: edges.map(({ from, to }) => ({ from, to, points: placed.edge(from, to).points })),
    omittedEdges: graph.edges.length - edges.length,
  };
}
