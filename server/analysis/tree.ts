import type { Span } from "../document/model";
import { withRTree, type SyntaxNode } from "../document/rParser";

/** A copy of a tree-sitter node, which is cheap to read and outlives the parse. */
export interface Node extends Span {
  type: string;
  field: string | undefined;
  /** Without comments. */
  children: Node[];
}

export interface Tree {
  root: Node;
  /** The first thing that the grammar could not place, or had to make up. */
  fault?: { span: Span; missing?: string };
}

export function parseTree(source: string): Tree {
  // The grammar takes `return` for a keyword, as in `x$return`, and has no hexadecimal fractions.
  // Names are read from the source, so a stand-in needs only the same length.
  const code = source
    .replace(/\breturn\b/g, "retur_")
    .replace(/\b0x[\da-f]*\.?[\da-f]*p[+-]?\d+/gi, (number) => "1".repeat(number.length));
  const tree = withRTree(code, copyTree);
  if (!tree.fault) return tree;
  const plain = respell(code);
  return plain === code ? tree : withRTree(plain, copyTree);
}

/** Puts text of the same length in place of what R or knitr accepts and the grammar does not. */
function respell(code: string): string {
  return code
    .replace(/^[ \t]*<<.+>>[ \t]*$/gm, (line) => " ".repeat(line.length))
    .replace(/\bNULL(?=\s*=[^=])/g, '"  "')
    .replace(/(\[\[[^[\]]*\])(\s+)\]/g, "$1]$2")
    .replace(/[^\S\n]/g, " ");
}

function copyTree(source: SyntaxNode): Tree {
  const cursor = source.walk();
  const { hasError, endIndex } = source;
  const tree: Tree = {
    root: { type: "program", field: undefined, start: 0, end: endIndex, children: [] },
  };
  const parents = [tree.root];
  let hasNode = cursor.gotoFirstChild();
  while (hasNode) {
    const { nodeType: type, startIndex: start, endIndex: end } = cursor;
    const node = { type, start, end, field: cursor.currentFieldName ?? undefined, children: [] };
    if (type !== "comment") parents.at(-1)!.children.push(node);
    if (hasError && cursor.nodeIsMissing) tree.fault ??= { span: { start, end }, missing: type };
    if (type === "ERROR") tree.fault ??= { span: { start, end } };
    if (type !== "string" && cursor.gotoFirstChild()) {
      parents.push(node);
      continue;
    }
    while (hasNode && !cursor.gotoNextSibling()) {
      parents.pop();
      hasNode = parents.length > 0 && cursor.gotoParent();
    }
  }
  cursor.delete();
  if (hasError) tree.fault ??= { span: { start: Math.max(0, endIndex - 1), end: endIndex } };
  return tree;
}

export function child(node: Node | undefined, field: string): Node | undefined {
  return node?.children.find((candidate) => candidate.field === field);
}

export function operatorOf(node: Node | undefined): string | undefined {
  return child(node, "operator")?.type;
}

export function spanOf({ start, end }: Span): Span {
  return { start, end };
}

/** What an identifier or a string spells, without its quotes. */
export function nameOf(node: Node | undefined, code: string): string | undefined {
  if (node?.type !== "identifier" && node?.type !== "string") return undefined;
  const text = code.slice(node.start, node.end);
  return /^[`"']/.test(text) ? text.slice(1, -1) : text;
}

export function argumentsOf(node: Node): Node[] {
  return child(node, "arguments")?.children.filter(({ type }) => type === "argument") ?? [];
}

/** The name of the function that a call calls, without its package. */
export function calleeName(node: Node | undefined, code: string): string | undefined {
  const callee = node?.type === "call" ? child(node, "function") : undefined;
  return nameOf(callee?.type === "namespace_operator" ? child(callee, "rhs") : callee, code);
}
