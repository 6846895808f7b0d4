// The rows on screen. AG Grid draws them and asks for more as they scroll; R holds the rest.
import {
  CellStyleModule,
  ColumnApiModule,
  createGrid,
  InfiniteRowModelModule,
  ScrollApiModule,
  type GridApi,
  type IGetRowsParams,
} from "ag-grid-community";
import type { TablePage } from "../../extension/kernels/items";
import type { RowSelection, TableColumn } from "../../extension/kernels/tableQuery";
import { element } from "../views/element";
import { defineColumns, ROW_NAMES, rowNamesWidth, type Row } from "./columns";
import { ask } from "./connection";
import { editorTheme } from "./theme";

export const PAGE_ROWS = 100;

const styleNonce = document.currentScript?.nonce;

export interface TableListeners {
  onRows(selectedCount: number): void;
  onFailure(error: Error): void;
  onColumnFocus(column: number): void;
  onInspect(column: number): void;
}

export class Table {
  readonly element = element("main");
  private readonly grid: GridApi<Row>;
  private selectedCount = 0;
  /** Stands for one selection of one value. Answers for an earlier one are dropped. */
  private source?: object;

  constructor(private readonly listeners: TableListeners) {
    const follow = (column: { getColId(): string } | string | null): void => {
      const id = typeof column === "string" ? column : column?.getColId();
      if (id && id !== ROW_NAMES) listeners.onColumnFocus(Number(id));
    };
    this.grid = createGrid<Row>(
      this.element,
      {
        theme: editorTheme,
        styleNonce,
        icons: {
          sortAscending: () => element("span", {}, "↑"),
          sortDescending: () => element("span", {}, "↓"),
        },
        rowModelType: "infinite",
        cacheBlockSize: PAGE_ROWS,
        maxBlocksInCache: 20,
        blockLoadDebounceMillis: 30,
        rowHeight: 24,
        headerHeight: 42,
        animateRows: false,
        suppressMultiSort: true,
        suppressMovableColumns: true,
        suppressOverlays: ["loading", "noRows", "noMatchingRows"],
        enableCellTextSelection: true,
        ensureDomOrder: true,
        // Tab leaves the grid, which the arrows move through.
        tabToNextCell: () => false,
        tabToNextHeader: () => false,
        onCellFocused: ({ column }) => follow(column),
        onCellMouseOver: ({ event, value }) => {
          if (event?.target instanceof HTMLElement) event.target.title = String(value ?? "");
        },
      },
      { modules: [InfiniteRowModelModule, CellStyleModule, ColumnApiModule, ScrollApiModule] },
    );
    this.element.addEventListener("keydown", (event) => this.inspectByKey(event), true);
    document.addEventListener("copy", (event) => this.copyCell(event));
  }

  setColumns(columns: TableColumn[], sample: TablePage): void {
    // Columns with the same ids would keep their sorting and widths.
    this.grid.setGridOption("columnDefs", []);
    this.grid.setGridOption("columnDefs", defineColumns(columns, sample, this.listeners.onInspect));
  }

  fitRowNames(sample: TablePage): void {
    this.grid.setColumnWidths([{ key: ROW_NAMES, newWidth: rowNamesWidth(sample) }]);
  }

  /** Without a selection it shows no rows. */
  show(selection?: RowSelection): void {
    const source = (this.source = {});
    this.grid.setGridOption("datasource", {
      getRows: (block) =>
        selection ? void this.load(block, selection, source) : block.successCallback([], 0),
    });
    if (this.selectedCount) this.grid.ensureIndexVisible(0);
  }

  goToRow(row: number): void {
    if (!this.selectedCount) return;
    const index = Math.min(row, this.selectedCount) - 1;
    this.grid.ensureIndexVisible(index, "middle");
    this.grid.setFocusedCell(index, ROW_NAMES);
  }

  revealColumn(column: number): void {
    this.grid.ensureColumnVisible(String(column));
  }

  focusColumn(column: number): void {
    this.grid.setFocusedHeader(String(column));
  }

  private async load(
    block: IGetRowsParams,
    selection: RowSelection,
    source: object,
  ): Promise<void> {
    const [sort] = block.sortModel;
    const sorting = sort && { column: Number(sort.colId), isDescending: sort.sort === "desc" };
    this.element.ariaBusy = "true";
    try {
      const page = await ask(
        { kind: "rows", start: block.startRow, count: PAGE_ROWS, sorting, selection },
        () => source === this.source,
      );
      if (!page) return block.failCallback();
      const rows = page.rowNames.map((name, row) => ({
        name,
        cells: page.columns.map(({ cells }) => cells[row] ?? null),
      }));
      block.successCallback(rows, (this.selectedCount = page.rowCount));
      this.listeners.onRows(page.rowCount);
    } catch (error) {
      block.successCallback([], (this.selectedCount = 0));
      this.listeners.onFailure(error as Error);
    } finally {
      this.element.ariaBusy = "false";
    }
  }

  private inspectByKey(event: KeyboardEvent): void {
    if (!event.altKey || event.key !== "ArrowDown") return;
    const id = (event.target as Element).closest("[col-id]")?.getAttribute("col-id");
    if (!id || id === ROW_NAMES) return;
    event.preventDefault();
    event.stopPropagation();
    this.listeners.onInspect(Number(id));
  }

  private copyCell(event: ClipboardEvent): void {
    const cell = document.activeElement?.closest(".ag-cell");
    if (!cell || getSelection()?.toString()) return;
    event.clipboardData?.setData("text/plain", cell.textContent ?? "");
    event.preventDefault();
  }
}
