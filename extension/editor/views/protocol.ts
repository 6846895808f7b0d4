// Messages of the grid. Browser code imports these types, so nothing here may reach Node's.
import type { TablePage } from "../../kernels/items";
import type { ColumnSummary, RowSelection, Sorting, TableOutline } from "../../kernels/tableQuery";

export type GridQuestion =
  | { kind: "outline" }
  | { kind: "rows"; start: number; count: number; sorting?: Sorting; selection: RowSelection }
  | { kind: "summary"; column: number; selection: RowSelection };

export interface GridAnswers {
  outline: TableOutline;
  rows: TablePage;
  summary: ColumnSummary;
}

export interface GridRequest {
  id: number;
  question: GridQuestion;
}

export type GridMessage =
  | { kind: "answer"; id: number; answer: GridAnswers[keyof GridAnswers] }
  | { kind: "error"; id: number; text: string }
  | { kind: "notice"; text: string }
  /** The table has a new value. */
  | { kind: "changed" };
