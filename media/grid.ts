import type { GridMessage } from "../extension/editor/views/protocol";
import type { ColumnFilter, RowSelection, TableOutline } from "../extension/kernels/tableQuery";
import { ColumnPanel } from "./grid/columnPanel";
import { ask } from "./grid/connection";
import { textField } from "./grid/fields";
import { describeFilter, describeSize } from "./grid/labels";
import { PAGE_ROWS, Table } from "./grid/table";
import { element } from "./views/element";
import { button } from "./views/host";

let outline: TableOutline = { columns: [], rowCount: 0, columnCount: 0 };
let selection: Required<RowSelection> = { search: "", filters: [] };
/** Counts the values that the grid has been given. */
let revision = 0;
let isLoaded = false;

const status = element("span", { role: "status" });
const notice = element("div", { className: "notice", role: "status" });
const failure = element("div", { className: "notice", role: "alert" });
const chips = element("div", { className: "chips", role: "group", ariaLabel: "Filters" });
const jump = element("input", {
  className: "jump",
  placeholder: "Go to row",
  ariaLabel: "Go to row",
});
const search = textField({ placeholder: "Search", ariaLabel: "Search all rows" }, true, (text) => {
  if (text === selection.search) return;
  select({ search: text });
  void panel.summarise();
});

const table = new Table({
  onRows(selectedCount) {
    failure.textContent = "";
    status.textContent = describeSize(outline, selectedCount);
  },
  onFailure: showFailure,
  onColumnFocus: (column) => column !== panel.column && panel.show(column),
  onInspect: (column) => panel.open(column),
});

const panel: ColumnPanel = new ColumnPanel({
  columns: () => outline.columns,
  selection: () => selection,
  onFilter: setFilter,
  onChoose: (column) => table.revealColumn(column),
  onClose: (column) => table.focusColumn(column),
});

function showFailure({ message }: Error): void {
  status.textContent = "";
  failure.textContent = message;
}

function select(change: RowSelection): void {
  selection = { ...selection, ...change };
  chips.replaceChildren(...selection.filters.map(drawChip));
  if (!isLoaded) return;
  status.textContent = "Loading…";
  table.show(selection);
}

function setFilter(filter: ColumnFilter): void {
  const filters = selection.filters.filter(({ column }) => column !== filter.column);
  if (describeFilter(filter)) filters.push(filter);
  filters.sort((left, right) => left.column - right.column);
  if (JSON.stringify(filters) !== JSON.stringify(selection.filters)) select({ filters });
}

function drawChip(filter: ColumnFilter): HTMLElement {
  const { column } = filter;
  const name = outline.columns[column]?.name;
  const text = `${name} ${describeFilter(filter)}`;
  const remove = button("×", `Remove the filter on ${name}`, () => {
    setFilter({ column });
    panel.show();
  });
  const edit = element("button", { title: text, onclick: () => panel.open(column) }, text);
  return element("span", {}, edit, remove);
}

/** A new value with the same columns keeps its filters and order. The search always stays. */
async function load(): Promise<void> {
  const own = ++revision;
  const isWanted = (): boolean => own === revision;
  isLoaded = false;
  status.textContent = "Loading…";
  table.show();
  const next = await ask({ kind: "outline" }, isWanted);
  const sample = await ask({ kind: "rows", start: 0, count: PAGE_ROWS, selection: {} }, isWanted);
  if (!next || !sample) return;
  const isAlike = JSON.stringify(next.columns) === JSON.stringify(outline.columns);
  outline = next;
  if (!isAlike) table.setColumns(outline.columns, sample);
  table.fitRowNames(sample);
  isLoaded = true;
  select(isAlike ? {} : { filters: [] });
  panel.show();
}

jump.addEventListener("keydown", ({ key }) => {
  const row = Number(jump.value.replace(/[\s,]/g, ""));
  if (key === "Enter" && Number.isInteger(row) && row > 0) table.goToRow(row);
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "f" || !(event.ctrlKey || event.metaKey) || event.altKey) return;
  event.preventDefault();
  search.focus();
  search.select();
});

window.addEventListener("message", ({ data }: MessageEvent<GridMessage>) => {
  if (data.kind === "notice") notice.textContent = data.text;
  if (data.kind === "changed") load().catch(showFailure);
});

const inspect = button("Filter", "Filter and summarise a column", () => panel.open(panel.column));
document.body.append(
  element("header", {}, status, search, inspect, jump),
  chips,
  notice,
  failure,
  element("div", { className: "panes" }, table.element, panel.element),
);
load().catch(showFailure);
