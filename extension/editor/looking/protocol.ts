// The messages between the extension and media/output.ts and media/plots.ts.
import type { OutputPart } from "../../cells/output";
import type { PlotFormat } from "../../kernels/items";

/** One run of Ctrl+Enter. */
export interface OutputEntry {
  id: number;
  code: string;
  /** `model.Rmd:12` */
  place: string;
  state: "running" | "done" | "failed" | "interrupted";
  /** What it waits for, or how long it took. */
  status: string;
  parts: OutputPart[];
  /** The positions in `parts` of the plots that the viewer can open. */
  plots: number[];
}

/** `ids` are all that there are, oldest first. `changed` are those that the page does not have. */
export interface ListUpdate<Entry> {
  ids: number[];
  changed: Entry[];
}

export type OutputRequest =
  | { kind: "ready" }
  | { kind: "reveal" | "interrupt"; id: number }
  | { kind: "plot"; id: number; part: number };

export interface PlotEntry {
  id: number;
  title: string;
  /** Absent for a kind of file that a page cannot show. */
  address?: string;
}

export interface PlotsUpdate extends ListUpdate<PlotEntry> {
  shown?: number;
}

export type PlotRequest =
  | { kind: "ready" }
  | { kind: "show"; id: number }
  | { kind: "save"; id: number; format: PlotFormat };
