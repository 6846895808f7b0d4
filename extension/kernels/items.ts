/** One thing that a chunk shows, without its code. */
export type OutputItem =
  | { kind: "text" | "message" | "warning" | "error"; text: string }
  /** Markdown or HTML. It may link the block's figures by their paths. */
  | { kind: "markdown"; text: string }
  /** `text` is Markdown that shows one or more of the block's figures. */
  | { kind: "figure"; text: string }
  /** A printed data frame. `text` is how it printed, and `table` holds its first 1,000 rows. */
  | { kind: "table"; text: string; table: TablePage };

export type PlotFormat = "png" | "svg" | "pdf";

export interface TablePage {
  /** The first 200. A missing value is null. */
  columns: { name: string; type: string; isNumeric: boolean; cells: (string | null)[] }[];
  /** One for each row of the page: its name, or its number in the table. */
  rowNames: string[];
  /** Of the whole table. */
  rowCount: number;
  columnCount: number;
}

/** Scripts and styles that a block's HTML needs, as htmltools describes them. */
export interface HtmlDependency {
  name: string;
  version: string;
  /** The folder that holds the files. Null where they are only at `address`. */
  directory: string | null;
  address: string | null;
  scripts: string[];
  stylesheets: string[];
  /** The page needs only the listed files, and not the whole folder. */
  isListed?: boolean;
  /** HTML for the page's head. */
  head: string;
}

/** The parts of a list, data frame, environment or S4 object. Older records have only `members`. */
export interface Contents {
  /** The first of its columns, list members or slots. */
  members?: MemberSummary[] | null;
  /** The first of those that have no name, as `[[1]]`. */
  unnamed?: MemberSummary[] | null;
  /** How many it has in all. */
  memberCount?: number;
}

/** Only the first members of each value have more than a name and a type. */
export interface MemberSummary extends Contents {
  name: string;
  /** Its first class. */
  type?: string | null;
  /** Counts from 1. */
  place?: number;
  dimensions?: number[];
  preview?: string | null;
}

export interface ValueSummary extends Contents {
  /** Its first class. */
  type: string;
  /** A length, or rows and columns; none for a function or an environment. */
  dimensions: number[];
  /** A data frame or a matrix. */
  isTable: boolean;
  /** The first elements of a vector, or a function's arguments. */
  preview: string | null;
}
