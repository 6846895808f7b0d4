import type { GridMessage, PageRequest } from "../extension/editor/views/protocol";
import type { TablePage } from "../extension/kernels/items";
import { element } from "./views/element";
import { button, host } from "./views/host";

const PAGE_ROWS = 100;
const HEADER = -1;

let shown: PageRequest = { start: 0, count: PAGE_ROWS };
let page: TablePage | undefined;
/** The row counts through the whole table. */
const cursor = { row: 0, column: 0 };
let isLoading = false;
let isOutdated = false;

const lastRow = (): number => (page?.rowCount ?? 0) - 1;
const count = (value: number): string => value.toLocaleString("en-GB");
const summary = element("span", { role: "status" }, "Loading…");
const notice = element("div", { className: "notice", role: "status" });
const failure = element("div", { className: "notice", role: "alert" });
const table = element("table", { role: "grid", ariaLabel: "Data" });
const jump = element("input", { placeholder: "Go to row", ariaLabel: "Go to row" });
const back = [
  button("«", "First page", () => moveTo(0)),
  button("‹", "Previous page", () => moveTo(Math.max(shown.start - PAGE_ROWS, 0))),
];
const forward = [
  button("›", "Next page", () => moveTo(shown.start + PAGE_ROWS)),
  button("»", "Last page", () => moveTo(lastRow())),
];

const cursorPage = (): number => Math.floor(Math.max(cursor.row, 0) / PAGE_ROWS) * PAGE_ROWS;

/** One request at a time: a held key must not queue up pages. */
function load(sorting: PageRequest["sorting"]): void {
  if (isLoading) return;
  isLoading = true;
  table.ariaBusy = "true";
  host.postMessage({ start: cursorPage(), count: PAGE_ROWS, sorting } satisfies PageRequest);
}

function moveTo(row: number, column = cursor.column, takesFocus = true): void {
  cursor.row = Math.max(Math.min(row, lastRow()), HEADER);
  cursor.column = Math.max(Math.min(column, (page?.columns.length ?? 0) - 1), 0);
  if (cursorPage() !== shown.start) return load(shown.sorting);
  table.querySelector('[tabindex="0"]')?.removeAttribute("tabindex");
  const cell = table.rows[cursor.row - shown.start + 1]?.cells[cursor.column + 1];
  if (!cell) return;
  cell.tabIndex = 0;
  if (takesFocus) cell.focus({ preventScroll: true });
  cell.scrollIntoView({ block: "nearest", inline: "nearest" });
}

/** Ascending, then descending, then as the table has it. */
function sortBy(column: number): void {
  Object.assign(cursor, { row: HEADER, column });
  const { sorting } = shown;
  if (sorting?.column !== column) load({ column, isDescending: false });
  else load(sorting.isDescending ? undefined : { column, isDescending: true });
}

function heading({ name, type, isNumeric }: TablePage["columns"][0], column: number): Node {
  const sorting = shown.sorting?.column === column ? shown.sorting : undefined;
  return element(
    "th",
    {
      scope: "col",
      className: isNumeric ? "numeric" : "",
      title: `Sort by ${name}`,
      ariaSort: sorting ? (sorting.isDescending ? "descending" : "ascending") : "none",
      onclick: () => sortBy(column),
    },
    name + (sorting ? (sorting.isDescending ? " ↓" : " ↑") : ""),
    element("small", {}, type),
  );
}

function draw({ columns, rowNames, rowCount, columnCount }: TablePage): void {
  const { start } = shown;
  const rows = rowNames.map((name, row) => {
    const cells = columns.map(({ cells, isNumeric }, column) => {
      const text = cells[row] ?? null;
      const className = `${isNumeric ? "numeric" : ""} ${text === null ? "missing" : ""}`;
      const onclick = (): void => moveTo(start + row, column);
      return element("td", { className, onclick, title: text ?? "Missing value" }, text ?? "NA");
    });
    const properties = { ariaRowIndex: String(start + row + 2) };
    return element("tr", properties, element("th", { scope: "row" }, name), ...cells);
  });
  table.ariaRowCount = String(rowCount + 1);
  table.replaceChildren(
    element("thead", {}, element("tr", {}, element("th"), ...columns.map(heading))),
    element("tbody", {}, ...rows),
  );
  const end = start + rows.length;
  const range = rowCount
    ? `Rows ${count(start + 1)}–${count(end)} of ${count(rowCount)}`
    : "No rows";
  const part = columns.length < columnCount ? `first ${columns.length} of ` : "";
  summary.textContent = `${range} · ${part}${count(columnCount)} column${columnCount === 1 ? "" : "s"}`;
  for (const tool of back) tool.disabled = start === 0;
  for (const tool of forward) tool.disabled = end >= rowCount;
}

table.addEventListener("keydown", (event) => {
  const { row, column } = cursor;
  const isFar = event.ctrlKey || event.metaKey;
  const sort = (): unknown => row === HEADER && sortBy(column);
  const actions: Record<string, () => void> = {
    ArrowUp: () => moveTo(row - 1),
    ArrowDown: () => moveTo(row + 1),
    ArrowLeft: () => moveTo(row, column - 1),
    ArrowRight: () => moveTo(row, column + 1),
    PageUp: () => moveTo(Math.max(row - PAGE_ROWS, 0)),
    PageDown: () => moveTo(row + PAGE_ROWS),
    Home: () => moveTo(isFar ? 0 : row, 0),
    End: () => (isFar ? moveTo(lastRow()) : moveTo(row, Infinity)),
    Enter: sort,
    " ": sort,
  };
  const action = actions[event.key];
  if (!action || event.altKey || (isFar && event.key.startsWith("Page"))) return;
  event.preventDefault();
  action();
});

jump.addEventListener("keydown", ({ key }) => {
  const row = Number(jump.value.replace(/[\s,]/g, ""));
  if (key === "Enter" && Number.isInteger(row) && row > 0) moveTo(row - 1);
});

window.addEventListener("message", ({ data }: MessageEvent<GridMessage>) => {
  if (data.kind === "notice") return void (notice.textContent = data.text);
  if (data.kind === "changed") isOutdated = true;
  else isLoading = false;
  if (isLoading) return;
  if (isOutdated) {
    // The columns may have changed too, so the sorting goes.
    isOutdated = false;
    cursor.row = 0;
    return load(undefined);
  }
  table.ariaBusy = "false";
  if (data.kind === "error") failure.textContent = data.text;
  if (data.kind !== "page") return void (page || (summary.textContent = ""));
  failure.textContent = "";
  const hadFocus = document.hasFocus();
  shown = data.request;
  draw((page = data.page));
  moveTo(cursor.row, cursor.column, hadFocus);
});

document.body.append(
  element("header", {}, summary, jump, ...back, ...forward),
  notice,
  failure,
  element("main", {}, table),
);
load(undefined);
