// Messages of the grid. Browser code imports these types, so nothing here may reach Node's.
import type { TablePage } from "../../kernels/items";

export interface PageRequest {
  start: number;
  count: number;
  sorting?: { column: number; isDescending: boolean };
}

export type GridMessage =
  | { kind: "page"; request: PageRequest; page: TablePage }
  | { kind: "error" | "notice"; text: string }
  /** The variable has a new value. */
  | { kind: "changed" };
