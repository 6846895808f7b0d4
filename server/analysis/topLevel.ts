// Divides a script into its plain functions and the rest.
import { withRTree, type SyntaxNode } from "../document/rParser";

export interface TopLevelStatement {
  text: string;
  /** The function that it defines. One with a dot in its name may be a method, and has none. */
  defines?: string;
}

export function topLevelStatements(code: string): TopLevelStatement[] {
  return withRTree(code, (root) =>
    root.namedChildren
      .filter(({ type }) => type !== "comment")
      .map((statement) => ({
        text: statement.text,
        defines: root.hasError ? undefined : plainFunctionName(statement),
      })),
  );
}

function plainFunctionName(statement: SyntaxNode): string | undefined {
  const [left, operator, right] = ["lhs", "operator", "rhs"].map((field) =>
    statement.childForFieldName(field),
  );
  const isDefinition =
    right?.type === "function_definition" && /^(<-|=)$/.test(operator?.text ?? "");
  return isDefinition && /^\p{L}[\p{L}\d_]*$/u.test(left?.text ?? "") ? left?.text : undefined;
}
