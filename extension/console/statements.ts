import type { Span } from "../../server/document/model";
import { withRTree } from "../../server/document/rParser";

/** The top-level statement of a script that `line` is in, or else the next, and where the one after starts. */
export function findStatement(text: string, line: number): (Span & { next?: number }) | undefined {
  return withRTree(text, (root) => {
    const statements = root.namedChildren.filter(({ type }) => type !== "comment");
    const first = statements.find(({ endPosition }) => endPosition.row >= line);
    if (!first) return undefined;
    // Those that share a line go together.
    const last =
      statements.findLast(({ startPosition }) => startPosition.row <= first.endPosition.row) ??
      first;
    const next = statements.find(({ startIndex }) => startIndex >= last.endIndex);
    return { start: first.startIndex, end: last.endIndex, next: next?.startIndex };
  });
}
