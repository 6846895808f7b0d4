// Where the value of each string and name goes next, so that text can be followed to its reader.
import { remember } from "../base/remember";
import type { Span } from "../document/model";
import { readCall, type Call } from "./calls";
import type { Named } from "./model";
import { child, nameOf, parseTree, spanOf, type Node } from "./tree";

export type Destination =
  | { kind: "variable"; name: string }
  /** `position` counts the arguments without a name. `result` is where the call's value goes. */
  | { kind: "argument"; call: Call; name?: string; position: number; result?: Destination }
  /** Compared with the names of the workspace, as in `"x" %in% ls()`. */
  | { kind: "listing"; span: Span };

/** Without a destination, a value is only shown, compared or used as an index. */
export interface Source extends Named {
  to?: Destination;
}

export interface Sources {
  strings: Source[];
  variables: Source[];
}

export const sourcesIn = remember((code): Sources => {
  const sources: Sources = { strings: [], variables: [] };
  const pending: Step[] = [[parseTree(code).root, undefined]];
  for (let step = pending.pop(); step; step = pending.pop()) {
    const [node, to] = step;
    if (!node) continue;
    const name = nameOf(node, code);
    const list = node.type === "string" ? sources.strings : sources.variables;
    if (name !== undefined) list.push({ name, span: spanOf(node), to });
    else for (const next of stepsInto(node, to, code).reverse()) pending.push(next);
  }
  return sources;
});

type Step = [Node | undefined, Destination | undefined];

function stepsInto(node: Node, to: Destination | undefined, code: string): Step[] {
  const only = (...fields: string[]): Step[] =>
    node.children.map((inner) => [inner, fields.includes(inner.field ?? "") ? to : undefined]);
  switch (node.type) {
    case "call":
      return stepsIntoCall(node, undefined, to, code);
    case "binary_operator":
      return stepsIntoOperator(node, to, code);
    case "namespace_operator":
      return [];
    case "extract_operator":
      return [[child(node, "lhs"), to]];
    case "subset":
    case "subset2":
      return only("function");
    case "if_statement":
      return only("consequence", "alternative");
    case "function_definition":
      return only("body");
    case "braced_expression":
      return node.children.map((inner) => [inner, inner === node.children.at(-2) ? to : undefined]);
    case "parameter":
      return [[child(node, "default"), variableOf(child(node, "name"), code)]];
    case "for_statement":
      return [
        [child(node, "sequence"), variableOf(child(node, "variable"), code)],
        [child(node, "body"), undefined],
      ];
    default:
      return node.children.map((inner) => [inner, to]);
  }
}

function stepsIntoCall(
  node: Node,
  piped: Node | undefined,
  result: Destination | undefined,
  code: string,
): Step[] {
  const call = readCall(node, code, !!piped);
  const given = [...(piped ? [{ name: undefined, value: piped }] : []), ...call.arguments];
  let unnamed = 0;
  return [
    // What a function returns is kept under the function's name.
    [child(node, "function"), result],
    ...given.map(({ name, value }): Step => {
      const position = name ? -1 : unnamed++;
      return [value, { kind: "argument", call, name, position, result }];
    }),
  ];
}

function stepsIntoOperator(node: Node, to: Destination | undefined, code: string): Step[] {
  const [left, token, right] = ["lhs", "operator", "rhs"].map((field) => child(node, field));
  const operator = token ? code.slice(token.start, token.end) : "";
  if (/^(<?<-|=|->>?)$/.test(operator)) {
    const [target, value] = operator.startsWith("-") ? [right, left] : [left, right];
    return [[value, variableOf(target, code)]];
  }
  const isPipe = /^(\|>|%.*>%)$/.test(operator);
  if (isPipe && right?.type === "call") return stepsIntoCall(right, left, to, code);
  if (isPipe && right) {
    const name = code.slice(right.start, right.end).replace(/^.*::/, "");
    const call = { node: right, name, arguments: [], isPiped: true };
    return [[left, { kind: "argument", call, position: 0, result: to }]];
  }
  if (/^([<>]=?|[=!]=|%in%)$/.test(operator)) {
    const lists = /\b(ls|objects)\(/.test(code.slice(node.start, node.end));
    to = lists ? { kind: "listing", span: spanOf(node) } : undefined;
  }
  return [left, right].map((side) => [side, to]);
}

/** `x` for `x`, `x$a` and `x[1]`. What `names(x) <-` stores is no part of the value. */
function variableOf(target: Node | undefined, code: string): Destination | undefined {
  while (target && /^(extract_operator|subset2?)$/.test(target.type))
    target = child(target, "lhs") ?? child(target, "function");
  const name = nameOf(target, code);
  return name === undefined ? undefined : { kind: "variable", name };
}
