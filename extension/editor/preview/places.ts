import type { Place } from "./messages";
import type { Anchor } from "./render";

const top = { id: 0, startLine: 1, endLine: 0 };

export function placeOfLine(anchors: Anchor[], lineCount: number, line: number): Place {
  if (line <= 1) return { anchor: top.id, progress: 1 };
  const passed = anchors.filter(({ startLine }) => startLine <= line);
  const { id, startLine, endLine } = passed.at(-1) ?? top;
  const after = endLine + 1;
  if (line < after) return { anchor: id, progress: (line - startLine) / (after - startLine) };
  const next = anchors[passed.length]?.startLine ?? lineCount + 1;
  return { anchor: id, progress: 1 + (line - after) / Math.max(next - after, 1) };
}

/** Undefined where an edit has removed the anchor. */
export function lineOfPlace(
  anchors: Anchor[],
  lineCount: number,
  { anchor, progress }: Place,
): number | undefined {
  const index = anchors.findIndex(({ id }) => id === anchor);
  if (index < 0 && anchor !== top.id) return undefined;
  const { startLine, endLine } = anchors[index] ?? top;
  const after = endLine + 1;
  if (progress < 1) return Math.round(startLine + progress * (after - startLine));
  const next = anchors[index + 1]?.startLine ?? lineCount + 1;
  return Math.round(after + (progress - 1) * (next - after));
}
