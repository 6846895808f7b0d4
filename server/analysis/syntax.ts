import type { Span } from "../document/model";
import { child, nameOf, operatorOf, spanOf, type Node, type Tree } from "./tree";

export interface SyntaxFault {
  span: Span;
  message: string;
}

const comparison = /^([<>]=?|[=!]=)$/;

/** At most one, since what follows a first error is guesswork. */
export function findSyntaxErrors({ root, fault }: Tree, code: string): SyntaxFault[] {
  if (fault?.missing) {
    const what = fault.missing === "identifier" ? "an expression" : `'${fault.missing}'`;
    return [{ span: fault.span, message: `R expects ${what} here` }];
  }
  if (fault) {
    const { start, end } = fault.span;
    const [line = ""] = code.slice(start, end).split("\n");
    const message = `R cannot parse the code at '${line.slice(0, 30)}'`;
    return [{ span: { start, end: start + line.length }, message }];
  }
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const found = checkSeparators(node, code);
    if (found) return [found];
    const message = objectionTo(node, code);
    if (message) return [{ span: spanOf(node), message }];
    for (const inner of node.children.toReversed()) pending.push(inner);
  }
  return [];
}

function checkSeparators({ type, children }: Node, code: string): SyntaxFault | undefined {
  if (type !== "program" && type !== "braced_expression") return undefined;
  const statements = type === "program" ? children : children.slice(1, -1);
  const joined = statements.find((next, index) => {
    const previous = statements[index - 1];
    return previous && !/[\n;]/.test(code.slice(previous.end - 1, next.start + 1));
  });
  const message = "R expects an operator, a comma or a new line before this";
  return joined && { span: spanOf(joined), message };
}

/** What R's parser rejects although the grammar accepts it. */
function objectionTo(node: Node, code: string): string | undefined {
  const text = (): string => code.slice(node.start, node.end);
  switch (node.type) {
    case "identifier":
      if (text() === "else") return "Outside braces, 'else' must be on the line where 'if' ends";
      return /^(in$|_.|``$)/.test(text()) ? `'${text()}' is not a valid name` : undefined;
    case "string": {
      const escapes = /^["']/.test(text()) ? (text().match(/\\[^]/g) ?? []) : [];
      const unknown = escapes.find((escape) => !/[0-7abfnrtuUvx\\"'` \n]$/.test(escape));
      return unknown && `'${unknown}' is not an escape in R; write '\\${unknown}'`;
    }
    case "extract_operator":
    case "namespace_operator":
      return child(node, "rhs") || /^\s*\(/.test(code.slice(node.end))
        ? undefined
        : `R expects a name after '${operatorOf(node)}'`;
    case "parameters": {
      const names = node.children.flatMap((inner) => nameOf(child(inner, "name"), code) ?? []);
      const repeated = names.find((name, index) => names.indexOf(name) < index);
      return repeated && `The parameter '${repeated}' is repeated`;
    }
    case "binary_operator": {
      const [left, operator] = [child(node, "lhs"), operatorOf(node) ?? ""];
      if (operator === "|>" && child(node, "rhs")?.type === "identifier") {
        return "The right side of '|>' must be a call";
      }
      const isChained = comparison.test(operator) && comparison.test(operatorOf(left) ?? "");
      return isChained ? "Comparisons cannot be chained" : undefined;
    }
    default:
      return undefined;
  }
}
