// Divides a chunk's code as knitr runs it. Statements that share a line count as one.
import { remember } from "../base/remember";
import { withRTree, type SyntaxNode } from "../document/rParser";

export interface Statement {
  /** Counts from 1. */
  line: number;
  endLine: number;
  text: string;
  /** Without its comments. */
  bare: string;
}

/** Empty for code that does not parse. */
export const statementsOf = remember((code): Statement[] =>
  withRTree(code, (root) => {
    const rows: SyntaxNode[][] = [];
    for (const node of root.hasError ? [] : root.namedChildren) {
      if (node.type === "comment") continue;
      const row = rows.at(-1);
      if (row?.at(-1)?.endPosition.row === node.startPosition.row) row.push(node);
      else rows.push([node]);
    }
    return rows.map((row) => ({
      line: (row[0] as SyntaxNode).startPosition.row + 1,
      endLine: (row.at(-1) as SyntaxNode).endPosition.row + 1,
      text: row.map(({ text }) => text).join("; "),
      bare: row.map(withoutComments).join("; "),
    }));
  }),
);

function withoutComments(node: SyntaxNode): string {
  let { text } = node;
  const comments = text.includes("#") ? node.descendantsOfType("comment") : [];
  for (const { startIndex, endIndex } of comments.toReversed()) {
    const before = text.slice(0, startIndex - node.startIndex).replace(/\n?[ \t]*$/, "");
    text = before + text.slice(endIndex - node.startIndex);
  }
  return text;
}
