import type { Layout, Point } from "../extension/editor/views/graphLayout";
import type { Graph, GraphNode } from "../extension/editor/views/graphModel";
import { element } from "./views/element";
import { button, host } from "./views/host";

const looks = {
  fresh: ["✓", "Up to date"],
  stale: ["△", "Stale"],
  failed: ["✕", "Failed"],
  kept: ["K", "Kept"],
  unverified: ["?", "Unverified"],
  running: ["▸", "Running"],
  queued: ["…", "Queued"],
  "not-run": ["○", "Not run"],
  script: ["‹›", "Script"],
  data: ["▤", "File"],
} as const;
type Look = keyof typeof looks;

const summary = element("span", { role: "status" });
const canvas = element("div", { className: "canvas" });
const main = element("main", {}, canvas);
let width = 0;
let zoom = 1;
let hasChosenZoom = false;

function setZoom(value: number, isChosen = true): void {
  hasChosenZoom = isChosen;
  zoom = Math.min(Math.max(value, 0.2), 2);
  canvas.style.setProperty("zoom", String(zoom));
}

/** Shrinks to the panel, but not so far that labels cannot be read. */
function followWidth(): void {
  if (!hasChosenZoom) setZoom(Math.max(Math.min(main.clientWidth / (width || 1), 1), 0.8), false);
}

function shape(tag: string, attributes: Record<string, string>, ...children: Node[]): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function curve(points: Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0) return `M${x},${y}`;
    return next ? `Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}` : `L${x},${y}`;
  });
  return steps.join(" ");
}

function mark(look: Look): Node {
  return element("span", { className: "mark", ariaHidden: "true" }, looks[look][0]);
}

function describe(node: GraphNode, { nodes, edges }: Graph): string {
  const reads = edges
    .filter(({ to }) => to === node.id)
    .map(({ from, names }) => {
      const source = nodes.find(({ id }) => id === from)?.label;
      return `Reads ${names.length ? `${names.join(", ")} from ` : ""}${source}`;
    });
  return [`${node.label}: ${node.caption}`, node.reason, ...reads].filter(Boolean).join("\n");
}

function draw(graph: Graph, layout: Layout): void {
  const focused = document.hasFocus() ? document.activeElement?.id : undefined;
  const arrows = layout.routes.map(({ from, to, points }) => {
    const edge = graph.edges.find((other) => other.from === from && other.to === to);
    const style = edge?.isInferred ? "edge inferred" : "edge";
    const line = shape("path", { class: style, d: curve(points), "marker-end": "url(#head)" });
    return { from, to, line };
  });
  const light = (id?: string): void => {
    for (const { from, to, line } of arrows)
      line.classList.toggle("near", id === from || id === to);
  };
  const nodes = graph.nodes.map((node, index) => {
    const look = node.state ?? (node.kind as Look);
    const made = element(
      "button",
      {
        ...{ id: node.id, className: "node", title: describe(node, graph) },
        onclick: () => host.postMessage({ open: node.id }),
        onfocus: () => light(node.id),
        onmouseenter: () => light(node.id),
        onmouseleave: () => light(),
        onblur: () => light(),
      },
      element("strong", {}, node.label),
      element("small", {}, mark(look), node.caption),
    );
    made.dataset.state = look;
    const { x, y, width, height } = layout.boxes[index] as Layout["boxes"][0];
    made.style.cssText = `left:${x}px;top:${y}px;width:${width}px;height:${height}px`;
    return made;
  });
  const size = { markerWidth: "7", markerHeight: "7", markerUnits: "userSpaceOnUse" };
  const head = shape(
    "marker",
    { id: "head", refX: "7", refY: "3.5", orient: "auto", ...size },
    shape("path", { d: "M0,0 L7,3.5 L0,7z" }),
  );
  const lines = shape("svg", { "aria-hidden": "true" }, head, ...arrows.map(({ line }) => line));
  canvas.replaceChildren(lines, ...nodes);
  canvas.style.width = `${(width = layout.width)}px`;
  canvas.style.height = `${layout.height}px`;
  followWidth();
  nodes.find(({ id }) => id === focused)?.focus({ preventScroll: true });

  const counts = Object.entries(looks).flatMap(([look, [, name]]) => {
    const { length } = graph.nodes.filter(({ state }) => state === look);
    return length ? `${length} ${name.toLowerCase()}` : [];
  });
  if (layout.omittedEdges) counts.push(`arrows that others imply are hidden`);
  summary.textContent = counts.join(" · ") || "This notebook has no chunks.";
}

const steps: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };
window.addEventListener("keydown", (event) => {
  const step = steps[event.key];
  if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const nodes = [...canvas.querySelectorAll("button")];
  nodes[nodes.findIndex((node) => node === document.activeElement) + step]?.focus();
});
window.addEventListener("resize", followWidth);
window.addEventListener("message", ({ data }: MessageEvent<{ graph: Graph; layout: Layout }>) =>
  draw(data.graph, data.layout),
);

const legend = (Object.keys(looks) as Look[]).map((look) => {
  const entry = element("span", {}, mark(look), looks[look][1]);
  entry.dataset.state = look;
  return entry;
});
document.body.append(
  element(
    "header",
    {},
    summary,
    button("−", "Zoom out", () => setZoom(zoom / 1.25)),
    button("+", "Zoom in", () => setZoom(zoom * 1.25)),
    button("Fit", "Fit to width", () => setZoom(Math.min(main.clientWidth / (width || 1), 1))),
  ),
  main,
  element(
    "footer",
    { ariaLabel: "Legend" },
    ...legend,
    element("span", {}, "── Seen in a run"),
    element("span", {}, "╌╌ Read from the code"),
  ),
);
host.postMessage({});
