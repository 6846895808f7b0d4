import { figureMediaType } from "./figures";
import type { Patch, Splice } from "./messages";
import type { PreviewPage } from "./render";

export const emptyPage: PreviewPage = {
  frame: "",
  parts: new Map(),
  anchors: [],
  figures: new Map(),
  widgets: new Map(),
};

/** Undefined where the two pages look the same. */
export function diffPages(shown: PreviewPage, wanted: PreviewPage): Patch | undefined {
  const frame = shown.frame === wanted.frame ? undefined : diffText(shown.frame, wanted.frame);
  const parts = [...wanted.parts]
    .filter(([id, html]) => shown.parts.get(id) !== html)
    .map(([id, html]) => ({ id, html }));
  if (!frame && parts.length === 0) return undefined;
  const figures = [...wanted.figures]
    .filter(([key]) => !shown.figures.has(key))
    .map(([key, figure]) => ({
      key,
      mediaType: figureMediaType(figure),
      // A copy, since VS Code would send a Buffer as JSON.
      content: new Uint8Array(figure.content),
    }));
  const droppedFigures = [...shown.figures.keys()].filter((key) => !wanted.figures.has(key));
  const widgets = [...wanted.widgets]
    .filter(([key]) => !shown.widgets.has(key))
    .map(([key, html]) => ({ key, html }));
  const droppedWidgets = [...shown.widgets.keys()].filter((key) => !wanted.widgets.has(key));
  return { frame, parts, figures, droppedFigures, widgets, droppedWidgets };
}

function diffText(before: string, after: string): Splice {
  const shortest = Math.min(before.length, after.length);
  let start = 0;
  let tail = 0;
  while (start < shortest && before[start] === after[start]) start++;
  while (start + tail < shortest && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const text = after.slice(start, after.length - tail);
  return { start, removed: before.length - tail - start, text };
}
