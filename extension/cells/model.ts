import type { Encoding } from "./encoding";

export interface Cell {
  isCode: boolean;
  language: string;
  /** For a chunk, its body without fences and indent. */
  value: string;
  /** Absent for a cell that the user added. */
  origin?: Origin;
  /** What stands between the braces of the header, once the user has changed it. */
  header?: string;
}

/** A line as the file has it. Only the file's last line lacks an ending. */
export type Line = [text: string, ending: string];

/** A cell as it was read, so that what was not edited is written back as it was. */
export interface Origin {
  kind: "frontMatter" | "prose" | "chunk";
  index: number;
  /** The blank lines above it. */
  gap: Line[];
  opening?: Line;
  body: Line[];
  closing?: Line;
}

/** What belongs to no cell. */
export interface FileForm {
  encoding: Encoding;
  /** For new lines. */
  ending: string;
  lacksFinalEnding: boolean;
  /** The blank lines at the end. */
  tail: Line[];
}

/** Where a cell lies in the file. Lines count from 0, as an editor's do. */
export interface CellPlace {
  start: number;
  /** Exclusive. */
  end: number;
  bodyStart: number;
  /** For each line of the body, how many characters of indent the cell hides. */
  indents: number[];
  /** The opening line of a chunk. */
  opening?: string;
}

export interface Layout {
  /** A character that the file's encoding lacks. With one, `bytes` must not be saved. */
  unwritable?: string;
  bytes: Uint8Array;
  /** As other readers of the file would decode it. */
  text: string;
  /** One for each cell. */
  places: CellPlace[];
}
