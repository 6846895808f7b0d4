// What the data grid asks of r/grid, and its answers. Browser code imports these types.
// The questions are aliases, since only those can be passed as an `RValue`.

/** `levels` is a factor or a logical. `nested` is a list, matrix or data frame in a column. */
export type ColumnKind = "number" | "date" | "time" | "levels" | "text" | "nested";

export interface TableColumn {
  name: string;
  /** Its first class. */
  type: string;
  kind: ColumnKind;
}

export interface TableOutline {
  /** The first 200. */
  columns: TableColumn[];
  rowCount: number;
  columnCount: number;
}

export type Sorting = {
  /** Counts from 0. */
  column: number;
  isDescending: boolean;
};

/** A row must meet every condition that is given. */
export type ColumnFilter = {
  column: number;
  /** In either case. */
  contains?: string;
  /** Any one of these. */
  levels?: string[];
  /** A number, date or time as it was typed. Both ends are included. */
  from?: string;
  to?: string;
  missing?: "only" | "hidden";
};

export type RowSelection = { search?: string; filters?: ColumnFilter[] };

export type Statistic =
  "minimum" | "lowerQuartile" | "median" | "mean" | "upperQuartile" | "maximum" | "deviation";

export interface ColumnSummary {
  /** The rows that the search and the other columns' filters leave. */
  rowCount: number;
  missingCount: number;
  distinctCount?: number;
  statistics?: Partial<Record<Statistic, string | null>>;
  /** Counts in equal steps, from the least finite value to the greatest. */
  histogram?: number[] | null;
  /** At most 200, the commonest. */
  levels?: { text: string; count: number }[];
}
