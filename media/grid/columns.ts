import type { ColDef, IHeaderParams, IInnerHeaderComponent } from "ag-grid-community";
import type { TablePage } from "../../extension/kernels/items";
import type { TableColumn } from "../../extension/kernels/tableQuery";
import { element } from "../views/element";
import { button } from "../views/host";

export interface Row {
  name: string;
  cells: (string | null)[];
}

export const ROW_NAMES = "names";

interface HeadingParams {
  described: TableColumn;
  inspect: () => void;
}

class Heading implements IInnerHeaderComponent {
  private readonly content = element("div", { className: "heading" });

  init({ described: { name, type }, inspect }: IHeaderParams & HeadingParams): void {
    const tool = button("▾", `Summarise and filter ${name}`, inspect);
    tool.tabIndex = -1;
    // A click anywhere else in the heading sorts.
    tool.addEventListener("click", (event) => event.stopPropagation());
    this.content.append(element("span", { title: name }, name, element("small", {}, type)), tool);
  }

  getGui(): HTMLElement {
    return this.content;
  }

  refresh(): boolean {
    return false;
  }
}

function widthFor(texts: (string | null)[], margin: number): number {
  const longest = Math.max(...texts.map((text) => text?.length ?? 2), 2);
  return Math.min(longest * 8 + margin, 360);
}

export function rowNamesWidth({ rowNames, rowCount }: TablePage): number {
  return widthFor([...rowNames, String(rowCount), "Row"], 28);
}

/** `sample` is the first page, which decides the widths. */
export function defineColumns(
  columns: TableColumn[],
  sample: TablePage,
  inspect: (column: number) => void,
): ColDef<Row>[] {
  const names: ColDef<Row> = {
    colId: ROW_NAMES,
    headerName: "Row",
    pinned: "left",
    sortable: false,
    cellClass: "row-name",
    valueGetter: ({ data }) => data?.name,
  };
  const values = columns.map((described, index): ColDef<Row> => ({
    colId: String(index),
    headerName: described.name,
    sortable: described.kind !== "nested",
    width: Math.max(
      widthFor([described.name, described.type], 64),
      widthFor(sample.columns[index]?.cells ?? [], 26),
    ),
    headerComponentParams: {
      innerHeaderComponent: Heading,
      innerHeaderComponentParams: {
        described,
        inspect: () => inspect(index),
      } satisfies HeadingParams,
    },
    valueGetter: ({ data }) => data && (data.cells[index] ?? "NA"),
    cellClass: described.kind === "number" ? "numeric" : undefined,
    cellClassRules: { missing: ({ data }) => data?.cells[index] === null },
  }));
  return [names, ...values];
}
