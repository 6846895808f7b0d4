import { remember } from "../base/remember";
import { withRTree, type SyntaxNode } from "./rParser";
import { calleeOf, toExpression, type RCall } from "./rSyntax";

export interface KnitCall extends RCall {
  /** Whether it may not run, or may fail unseen: inside a function, an `if`, a `try`. */
  isConditional: boolean;
}

/** The functions that change what a knit reads or runs, and their packages. */
const packageOf = new Map([
  ["read_chunk", "knitr"],
  ["read_demo", "knitr"],
  ["knit_child", "knitr"],
  ["knit_exit", "knitr"],
  ["knit_code$set", "knitr"],
  ["knit_code$restore", "knitr"],
  ["opts_knit$set", "knitr"],
  ["opts_chunk$set", "knitr"],
  ["opts_hooks$set", "knitr"],
  ["source", "base"],
  ["sys.source", "base"],
  ["setwd", "base"],
  ["i_am", "here"],
]);

// Only a filter, to spare most chunks the parser.
const mention = new RegExp(
  `\\b(${[...packageOf.keys()].map((name) => name.split("$")[0]).join("|")})\\b`,
);

const transparentCalls = /^(invisible|local|suppress\w+)$/;

const parseCalls = remember((code) =>
  withRTree(code, (root) =>
    root.descendantsOfType("call").flatMap((node): KnitCall[] => {
      const callee = calleeOf(node);
      const home = callee && packageOf.get(callee.name);
      if (!home || (callee.package ?? home) !== home) return [];
      const call = toExpression(node);
      if (call.kind !== "call") return [];
      // A pipe supplies the first argument.
      if (isPipedInto(node)) call.arguments.unshift({ value: { kind: "other", span: call.span } });
      return [{ ...call, isConditional: isConditional(node) }];
    }),
  ),
);

/** In source order. */
export function findKnitCalls(code: string): KnitCall[] {
  return mention.test(code) ? parseCalls(code) : [];
}

function isPipedInto(call: SyntaxNode): boolean {
  const parent = call.parent;
  const operator = parent?.childForFieldName("operator")?.text ?? "";
  return /^(\|>|%.*>%)$/.test(operator) && parent?.startIndex !== call.startIndex;
}

function isConditional(call: SyntaxNode): boolean {
  for (let node = call.parent; node; node = node.parent) {
    if (node.type === "call") {
      if (!transparentCalls.test(calleeOf(node)?.name ?? "")) return true;
    } else if (node.type === "binary_operator") {
      if (!/^(<-|<<-|=|->)$/.test(node.childForFieldName("operator")?.text ?? "")) return true;
    } else if (!/^(program|arguments?|(braced|parenthesized)_expression)$/.test(node.type)) {
      return true;
    }
  }
  return false;
}
