import type { CellOutput, OutputPart } from "../extension/cells/output";
import type { TablePage } from "../extension/kernels/items";

interface RendererContext {
  workspace: { isTrusted: boolean };
}

interface Renderer {
  renderOutputItem(item: { json(): CellOutput }, host: HTMLElement): void;
}

const PAGE_LENGTH = 10;
const TALLEST_FRAME = 2000;
const themeVariables = ["foreground", "font-family", "textLink-foreground", "panel-border"];

export function activate(context: RendererContext): Renderer {
  const href = new URL("notebookRenderer.css", import.meta.url).href;
  document.head.append(Object.assign(element("link"), { rel: "stylesheet", href }));
  followFrames();
  return {
    renderOutputItem: (item, host) => render(item.json(), host, context.workspace.isTrusted),
  };
}

/** Keeps the frames of HTML output as tall as their content, and in the editor's colours. */
export function followFrames(): void {
  addEventListener("message", ({ source, data }) => {
    const frame = frames().find(({ contentWindow }) => contentWindow === source);
    if (frame && typeof data?.frameHeight === "number") resize(frame, data.frameHeight);
  });
  new MutationObserver(() => frames().forEach(applyTheme)).observe(document.documentElement, {
    attributeFilter: ["style"],
  });
}

/** Parts that have not changed stay, so a table keeps its page and a widget its state. */
function render(output: CellOutput, host: HTMLElement, isTrusted: boolean): void {
  const child = (parent: HTMLElement, name: string): HTMLElement =>
    parent.querySelector(`:scope > .${name}`) ?? parent.appendChild(element("div", name));
  const cell = child(host, "selvage-cell");
  const external = child(cell, "selvage-external");
  external.innerHTML = output.external?.html ?? "";
  if (output.external) {
    external.prepend(element("div", "selvage-origin", `From ${output.external.source}`));
  }
  const reason = output.parts.length > 0 ? (output.outdated?.split(/`([^`]+)`/) ?? []) : [];
  child(cell, "selvage-reason").replaceChildren(
    ...reason.map((piece, index) => (index % 2 ? element("code", "", piece) : piece)),
  );
  cell.classList.toggle("selvage-outdated", output.outdated !== undefined);
  const parts = child(cell, "selvage-parts");
  if (parts.dataset.revision === output.revision) return;
  parts.dataset.revision = output.revision;
  parts.replaceChildren(...output.parts.map((part) => renderPart(part, isTrusted)));
  if (output.isLive) for (const text of parts.children) text.scrollTop = text.scrollHeight;
}

export function renderPart(part: OutputPart, isTrusted: boolean): HTMLElement {
  switch (part.kind) {
    case "table":
      return renderTable(part.table);
    case "image":
      return Object.assign(element("img"), { src: part.address, alt: part.description || "Plot" });
    case "page":
      return renderFrame(part.html, part.hasScripts && isTrusted);
    case "notice":
      return element("div", "selvage-notice", part.text);
    default:
      return element("pre", `selvage-${part.kind}`, part.text.trimEnd());
  }
}

/** A frame has either scripts or this page's origin, never both. */
function renderFrame(html: string, runsScripts: boolean): HTMLElement {
  const frame = element("iframe", "selvage-frame");
  frame.title = "HTML output";
  frame.sandbox.add(runsScripts ? "allow-scripts" : "allow-same-origin");
  frame.srcdoc = html;
  // Chromium does not lay out a frame of another origin that has no height.
  if (runsScripts) resize(frame, 150);
  frame.addEventListener("load", () => {
    const body = frame.contentDocument?.body;
    if (!body) return;
    applyTheme(frame);
    new ResizeObserver(() => resize(frame, body.offsetHeight)).observe(body);
    resize(frame, body.offsetHeight);
  });
  return frame;
}

function frames(): HTMLIFrameElement[] {
  return [...document.querySelectorAll<HTMLIFrameElement>("iframe.selvage-frame")];
}

function resize(frame: HTMLIFrameElement, height: number): void {
  frame.style.height = `${Math.min(height + 2, TALLEST_FRAME)}px`;
}

function applyTheme(frame: HTMLIFrameElement): void {
  const style = frame.contentDocument?.documentElement.style;
  const theme = getComputedStyle(frame);
  style?.setProperty("--frame-background", "transparent");
  style?.setProperty("color-scheme", theme.colorScheme);
  for (const name of themeVariables) {
    style?.setProperty(`--vscode-${name}`, theme.getPropertyValue(`--vscode-${name}`));
  }
}

function renderTable({ columns, rowNames, rowCount, columnCount }: TablePage): HTMLElement {
  const table = element("table");
  const alignments = columns.map(({ isNumeric }) => (isNumeric ? "selvage-number" : ""));
  const headings = columns.map(({ name, type }, index) => {
    const heading = element("th", alignments[index], name);
    heading.append(element("small", "", type));
    return heading;
  });
  table
    .createTHead()
    .insertRow()
    .append(element("th"), ...headings);
  const body = table.createTBody();
  const position = Object.assign(element("span"), { role: "status" });
  const [previous, next] = [element("button", "", "Previous"), element("button", "", "Next")];
  const count = (number: number): string => number.toLocaleString("en");
  const limits = [
    rowNames.length < rowCount ? ` The first ${count(rowNames.length)} can be shown here.` : "",
    columns.length < columnCount ? ` ${columns.length} of ${count(columnCount)} columns.` : "",
  ].join("");
  let start = 0;
  const show = (from: number): void => {
    if (from < 0 || (from > 0 && from >= rowNames.length)) return;
    start = from;
    const end = Math.min(start + PAGE_LENGTH, rowNames.length);
    body.replaceChildren();
    for (let row = start; row < end; row++) {
      const values = columns.map(({ cells }, index) => {
        const value = element("td", alignments[index], cells[row] ?? "NA");
        value.classList.toggle("selvage-missing", cells[row] === null);
        return value;
      });
      body.insertRow().append(element("th", "", rowNames[row]), ...values);
    }
    const rows = end > 0 ? `Rows ${start + 1}–${count(end)} of ${count(rowCount)}.` : "No rows.";
    position.textContent = rows + limits;
    // Not `disabled`, which would drop the keyboard's focus on the last page.
    previous.ariaDisabled = String(start === 0);
    next.ariaDisabled = String(end === rowNames.length);
  };
  previous.addEventListener("click", () => show(start - PAGE_LENGTH));
  next.addEventListener("click", () => show(start + PAGE_LENGTH));
  show(0);
  const scroller = element("div", "selvage-table");
  scroller.append(table);
  const pager = element("div", "selvage-pager");
  pager.append(...(rowNames.length > PAGE_LENGTH ? [previous, next] : []), position);
  const whole = element("div");
  whole.append(scroller, pager);
  return whole;
}

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  textContent = "",
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), { className, textContent });
}
