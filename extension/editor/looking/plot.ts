// A plot that the viewer can show, whatever drew it.
import fs from "node:fs";
import path from "node:path";
import type { Figure } from "../../kernels/kernel";
import type { PlotFormat } from "../../kernels/items";

export interface Plot {
  title: string;
  figure: Figure;
  /** Where it is offered to be saved, without an extension. */
  stem: string;
  /** Runs R to draw it on another device. */
  redraw(format: PlotFormat): Promise<Uint8Array>;
  /** A file that `redraw` needs, which goes when the plot leaves the viewer. */
  file?: { path: string; bytes: number };
}

export function hasFormat({ figure }: Plot, format: PlotFormat): boolean {
  return path.extname(figure.path).toLowerCase() === `.${format}`;
}

export function discard({ file }: Plot): void {
  if (file) fs.rm(file.path, { force: true }, () => undefined);
}

/** As they were drawn, which is not always the order of their names. */
export function inDrawnOrder(figures: Figure[]): Figure[] {
  return [...figures].sort((one, other) =>
    one.path.localeCompare(other.path, "en", { numeric: true }),
  );
}
