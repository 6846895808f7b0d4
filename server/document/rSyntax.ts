import { remember } from "../base/remember";
import type { Span } from "./model";
import { withRTree, type SyntaxNode } from "./rParser";

/** As much of an R expression as options and paths need. Spans count from the parsed text. */
export type RExpression =
  | { kind: "constant"; span: Span; value: null | boolean | number | string }
  | { kind: "name"; span: Span; name: string }
  | { kind: "other"; span: Span }
  | RCall;

/** Operators are calls too, as in R. */
export interface RCall {
  kind: "call";
  span: Span;
  /** Without its package: `opts_knit$set` for `knitr::opts_knit$set`. */
  name: string;
  package?: string;
  arguments: RArgument[];
}

export interface RArgument {
  name?: string;
  nameSpan?: Span;
  value?: RExpression;
}

const maximumDepth = 50;

/** Undefined unless `code` is one well-formed expression. */
export const parseRExpression = remember((code): RExpression | undefined =>
  withRTree(code, (root) => {
    const [first, ...rest] = root.namedChildren.filter((node) => node.type !== "comment");
    return root.hasError || !first || rest.length > 0 ? undefined : toExpression(first);
  }),
);

export function toExpression(node: SyntaxNode, depth = 0): RExpression {
  const span = spanOf(node);
  const other: RExpression = { kind: "other", span };
  const constant = (value: null | boolean | number | string | undefined): RExpression =>
    value === undefined || Number.isNaN(value) ? other : { kind: "constant", span, value };
  const operands = (...fields: string[]): RArgument[] =>
    fields
      .flatMap((field) => node.childForFieldName(field) ?? [])
      .map((operand) => ({ value: toExpression(operand, depth + 1) }));
  if (depth > maximumDepth) return other;
  switch (node.type) {
    case "true":
    case "false":
      return constant(node.type === "true");
    case "null":
      return constant(null);
    case "float":
    case "integer":
      return constant(Number(node.text.replace(/L$/, "")));
    case "string":
      return constant(decodeString(node.text));
    case "identifier":
      return { kind: "name", span, name: nameOf(node) };
    case "parenthesized_expression":
      return operands("body")[0]?.value ?? other;
    case "unary_operator":
    case "binary_operator": {
      const name = node.childForFieldName("operator")?.text ?? "";
      return { kind: "call", span, name, arguments: operands("lhs", "rhs") };
    }
    case "call": {
      const callee = calleeOf(node);
      const list = argumentsOf(node, depth);
      return callee && list ? { kind: "call", span, ...callee, arguments: list } : other;
    }
    default:
      return other;
  }
}

export function calleeOf(call: SyntaxNode): Pick<RCall, "name" | "package"> | undefined {
  let node = call.childForFieldName("function");
  let member = "";
  if (node?.type === "extract_operator") {
    member = `$${node.childForFieldName("rhs")?.text}`;
    node = node.childForFieldName("lhs");
  }
  if (node?.type === "identifier") return { name: nameOf(node) + member };
  const name = node?.type === "namespace_operator" && node.childForFieldName("rhs");
  if (!name) return undefined;
  return { name: nameOf(name) + member, package: node?.childForFieldName("lhs")?.text };
}

/** Undefined where a comma is missing, which the grammar lets pass and R does not. */
function argumentsOf(call: SyntaxNode, depth: number): RArgument[] | undefined {
  const list: RArgument[] = [];
  let separated = true;
  for (const node of call.childForFieldName("arguments")?.namedChildren ?? []) {
    if (node.type === "comma") separated = true;
    if (node.type !== "argument") continue;
    if (!separated) return undefined;
    separated = false;
    const name = node.childForFieldName("name");
    const value = node.childForFieldName("value");
    list.push({
      ...(name && { name: nameOf(name), nameSpan: spanOf(name) }),
      ...(value && { value: toExpression(value, depth + 1) }),
    });
  }
  return list;
}

function spanOf(node: SyntaxNode): Span {
  return { start: node.startIndex, end: node.endIndex };
}

function nameOf(node: SyntaxNode): string {
  const text = node.text;
  return /^["'`]/.test(text) ? (decodeString(text) ?? text) : text;
}

const escapes: Record<string, string> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/** The value of a quoted R string; undefined where it holds raw bytes or a bad escape. */
function decodeString(source: string): string | undefined {
  const raw = /^[rR]["']-*[([{]/.exec(source)?.[0];
  if (raw) return source.slice(raw.length, 1 - raw.length);
  let valid = true;
  const escape =
    /\\(?:([0-7]{1,3})|(x[\da-fA-F]{1,2}|u[\da-fA-F]{1,4}|U[\da-fA-F]{1,8}|[uU]\{[\da-fA-F]+\})|(.))/gs;
  const value = source
    .slice(1, -1)
    .replace(escape, (_, octal?: string, hex?: string, character?: string) => {
      if (character !== undefined) {
        valid &&= /[abfnrtv\\"'` \n]/.test(character);
        return escapes[character] ?? character;
      }
      const point = hex ? parseInt(hex.replace(/[xuU{}]/g, ""), 16) : parseInt(octal ?? "", 8);
      valid &&= point <= (hex && hex[0] !== "x" ? 0x10ffff : 0x7f);
      return valid ? String.fromCodePoint(point) : "";
    });
  return valid ? value : undefined;
}
