import type { ColumnFilter, TableOutline } from "../../extension/kernels/tableQuery";

export const count = (value: number): string => value.toLocaleString("en-GB");

export const counted = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export function describeSize(
  { columns, rowCount, columnCount }: TableOutline,
  selected: number,
): string {
  const rows = selected < rowCount ? `${count(selected)} of ` : "";
  const part = columns.length < columnCount ? `first ${columns.length} of ` : "";
  return `${rows}${counted(rowCount, "row")} · ${part}${counted(columnCount, "column")}`;
}

/** Empty for a filter that lets every row through. */
export function describeFilter({ contains, levels = [], from, to, missing }: ColumnFilter): string {
  const conditions = [
    contains && `contains "${contains}"`,
    levels.length > 3
      ? `is one of ${levels.length}`
      : levels.length && `is ${levels.map((level) => level || '""').join(" or ")}`,
    from && to ? `${from} to ${to}` : (from && `≥ ${from}`) || (to && `≤ ${to}`),
    missing && (missing === "only" ? "is missing" : "is not missing"),
  ];
  return conditions.filter(Boolean).join(", ");
}
