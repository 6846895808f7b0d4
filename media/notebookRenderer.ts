import type { CellOutput, OutputPart } from "../extension/cells/output";
import type { TablePage } from "../extension/kernels/items";
import type { CallRow } from "../server/base/callRow";
import type { Location } from "../server/base/location";
import { followFrames, renderFrame } from "./output/frames";

type Reveal = (location: Location) => void;

interface RendererContext {
  workspace: { isTrusted: boolean };
  postMessage?: Reveal;
}

interface Renderer {
  renderOutputItem(item: { json(): CellOutput }, host: HTMLElement): void;
}

const PAGE_LENGTH = 10;

export function activate(context: RendererContext): Renderer {
  const href = new URL("notebookRenderer.css", import.meta.url).href;
  document.head.append(Object.assign(element("link"), { rel: "stylesheet", href }));
  followFrames();
  return {
    renderOutputItem: (item, host) => render(item.json(), host, context),
  };
}

/** Parts that have not changed stay, so a table keeps its page and a widget its state. */
function render(output: CellOutput, host: HTMLElement, context: RendererContext): void {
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
  const reveal = context.postMessage?.bind(context);
  parts.replaceChildren(
    ...output.parts.map((part) => renderPart(part, context.workspace.isTrusted, reveal)),
  );
  if (output.isLive) for (const text of parts.children) text.scrollTop = text.scrollHeight;
}

/** Without `reveal`, the lines of a call stack are no links. */
export function renderPart(part: OutputPart, isTrusted: boolean, reveal?: Reveal): HTMLElement {
  switch (part.kind) {
    case "table":
      return renderTable(part.table);
    case "calls":
      return renderCalls(part.rows, reveal);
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

function renderCalls(rows: CallRow[], reveal?: Reveal): HTMLElement {
  const list = element("ol");
  for (const { call, note, location } of rows) {
    const place = element(location && reveal ? "button" : "span", "", note);
    if (location) place.addEventListener("click", () => reveal?.(location));
    list.appendChild(element("li")).append(element("code", "", call ?? "…"), " ", place);
  }
  const calls = element("div", "selvage-calls");
  calls.append(element("span", "", "Calls, innermost first"), list);
  return calls;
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
