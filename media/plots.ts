// The plot viewer: one plot large, above a strip of those before it.
import type { PlotEntry, PlotRequest, PlotsUpdate } from "../extension/editor/looking/protocol";
import { copyImage } from "./plots/copy";
import { Stage } from "./plots/stage";
import { element } from "./views/element";
import { button, host } from "./views/host";

const post = (request: PlotRequest): void => host.postMessage(request);
const plots = new Map<number, PlotEntry & { thumbnail: HTMLElement }>();
let shown: number | undefined;
let fading: number | undefined;

const title = element("span", { className: "title" });
const status = element("span", { className: "status", role: "status" });
const position = element("span", { className: "position" });
const percent = button("", "Actual size (1)", () => stage.zoomTo(1));
percent.classList.add("percent");
const stage = new Stage((scale) => (percent.textContent = `${Math.round(scale * 100)}%`));
const previous = button("‹", "Previous plot (Left)", () => step(-1));
const next = button("›", "Next plot (Right)", () => step(1));
const group = (...children: (HTMLElement | string)[]): HTMLElement =>
  element("span", { className: "group" }, ...children);
const imageTools = [
  button("−", "Zoom out (-)", () => stage.zoomBy(1 / 1.25)),
  percent,
  button("+", "Zoom in (+)", () => stage.zoomBy(1.25)),
  button("Fit", "Fit to the window (0)", () => stage.fit()),
];
const copyButton = button("Copy", "Copy the image", copy);
const saves = (["png", "svg", "pdf"] as const).map((format) =>
  button(format.toUpperCase(), `Save as ${format.toUpperCase()}`, () => {
    if (shown !== undefined) post({ kind: "save", id: shown, format });
  }),
);
const header = element(
  "header",
  { hidden: true },
  group(previous, position, next, title),
  group(...imageTools),
  group(copyButton),
  group(element("span", { className: "label" }, "Save:"), ...saves),
);
const strip = element("nav", { ariaLabel: "Plots", hidden: true });
document.body.append(header, stage.root, strip, status);

addEventListener("message", ({ data }: MessageEvent<PlotsUpdate>) => {
  for (const [id, { thumbnail }] of plots) {
    if (data.ids.includes(id)) continue;
    thumbnail.remove();
    plots.delete(id);
  }
  for (const plot of data.changed.filter(({ id }) => !plots.has(id))) {
    const picture = plot.address ? element("img", { src: plot.address, alt: "" }) : "No preview";
    const properties = { title: plot.title, ariaLabel: plot.title, onclick: () => choose(plot.id) };
    const thumbnail = strip.appendChild(element("button", properties, picture));
    plots.set(plot.id, { ...plot, thumbnail });
  }
  show(data.ids.find((id) => id === data.shown) ?? data.ids.at(-1));
});

const keys: Record<string, () => void> = {
  ArrowLeft: () => step(-1),
  ArrowRight: () => step(1),
  "+": () => stage.zoomBy(1.25),
  "=": () => stage.zoomBy(1.25),
  "-": () => stage.zoomBy(1 / 1.25),
  0: () => stage.fit(),
  1: () => stage.zoomTo(1),
};
addEventListener("keydown", (event) => {
  const hasCommand = event.ctrlKey || event.metaKey;
  if (hasCommand && event.key === "c") return copy();
  // In a plot that is wider than the window, the arrows scroll.
  const scrolls = event.key.startsWith("Arrow") && event.target === stage.root && stage.isWide;
  const action = hasCommand || event.altKey || scrolls ? undefined : keys[event.key];
  if (action) event.preventDefault();
  action?.();
});
post({ kind: "ready" });

function step(by: number): void {
  const ids = [...plots.keys()];
  const id = ids[ids.findIndex((each) => each === shown) + by];
  if (id !== undefined) choose(id);
}

function choose(id: number): void {
  show(id);
  post({ kind: "show", id });
}

function show(id: number | undefined): void {
  const plot = id === undefined ? undefined : plots.get(id);
  const index = [...plots.keys()].findIndex((each) => each === id);
  header.hidden = !plot;
  strip.hidden = plots.size < 2;
  position.textContent = `${index + 1} of ${plots.size}`;
  previous.ariaDisabled = String(index === 0);
  next.ariaDisabled = String(index === plots.size - 1);
  if (plot && id === shown) return;
  shown = id;
  title.textContent = title.title = plot?.title ?? "";
  status.textContent = "";
  for (const tool of [...imageTools, copyButton]) tool.disabled = !plot?.address;
  for (const each of plots.values()) each.thumbnail.ariaCurrent = String(each === plot);
  plot?.thumbnail.scrollIntoView({ inline: "nearest", block: "nearest" });
  if (plot?.address) stage.show(plot.address, `Plot: ${plot.title}`);
  else if (plot) stage.say("This kind of file cannot be shown here, but the plot can be saved.");
  else stage.say("Plots from Ctrl+Enter and from the console appear here.");
}

function copy(): void {
  if (!stage.image.isConnected) return;
  copyImage(stage.image).then(
    () => tell("Copied", 2000),
    () => tell("The browser refused to copy. Allow it the clipboard, or save the plot.", 8000),
  );
}

function tell(text: string, milliseconds: number): void {
  status.textContent = text;
  clearTimeout(fading);
  fading = window.setTimeout(() => (status.textContent = ""), milliseconds);
}
