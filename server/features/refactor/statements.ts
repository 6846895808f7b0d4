import { remember } from "../../base/remember";
import type { Span } from "../../document/model";
import { withRTree, type SyntaxNode } from "../../document/rParser";
import { calleeOf, toExpression } from "../../document/rSyntax";

export interface Statement {
  span: Span;
  /** Whether knitr prints its value. It may have output of its own all the same. */
  shows: "nothing" | "value" | "unknown";
  /** `plot(object)`, whose method in a package may return the plot for knitr to print. */
  plotsObject: boolean;
  /** What it does that would work differently inside a function. */
  hazard?: string;
  /** The names that it sets on every path through it. */
  surelySets: string[];
  hasMultilineString: boolean;
  definesFunction: boolean;
}

const words = (list: string): Set<string> => new Set(list.split(" "));

const invisibleCalls = words(
  "print cat message invisible library require set.seed str stopifnot writeLines write.csv " +
    "write.table saveRDS dir.create Sys.sleep hist lines points abline legend text title axis " +
    "mtext barplot boxplot pairs image curve segments arrows polygon rug qqnorm qqline matplot",
);
const visibleCalls = words(
  "summary head tail mean median sum sd var cor min max range quantile length nrow ncol dim names " +
    "colnames rownames table round signif sqrt log exp abs c paste paste0 sprintf format nchar " +
    "toupper tolower rev sort unique seq seq_len rep cumsum prod coef anova lm glm t.test class " +
    "rnorm runif rbinom sample sapply vapply lapply apply tapply aggregate data.frame matrix list " +
    "colMeans rowMeans colSums rowSums identical all any which is.na ifelse ggplot",
);
const scopeCalls = words(
  "assign delayedAssign makeActiveBinding get get0 mget exists rm remove ls objects ls.str eval " +
    "evalq parent.frame environment sys.call sys.function sys.frames match.call substitute load " +
    "data attach detach source sys.source save.image list2env setwd read_chunk knit_child " +
    "setClass setGeneric setMethod setRefClass setDT lockBinding",
);
// These refer to the nearest function, so they are safe in one that moves along.
const frameCalls = words("return on.exit warning nargs missing");
const assignment = /^(<-|=|->)$/;

/** The top-level statements; undefined where the code does not parse. */
export const statementsOf = remember((code): Statement[] | undefined =>
  withRTree(code, (root) => {
    if (root.hasError) return undefined;
    return codeChildren(root).map((node) => ({
      span: { start: node.startIndex, end: node.endIndex },
      shows: whatShows(node),
      plotsObject: plotsObject(node),
      hazard: findHazard(node),
      surelySets: surelySets(node),
      definesFunction:
        assignment.test(operatorOf(node)) &&
        node.childForFieldName("rhs")?.type === "function_definition",
      hasMultilineString: node.descendantsOfType("string").some(({ text }) => text.includes("\n")),
    }));
  }),
);

function codeChildren(node: SyntaxNode): SyntaxNode[] {
  return node.namedChildren.filter(({ type }) => type !== "comment");
}

function operatorOf(node: SyntaxNode): string {
  return node.childForFieldName("operator")?.text ?? "";
}

function whatShows(node: SyntaxNode | null | undefined): Statement["shows"] {
  if (!node || /^(for|while|repeat)_statement$/.test(node.type)) return "nothing";
  if (node.type === "braced_expression") return whatShows(codeChildren(node).at(-1));
  if (node.type === "if_statement") {
    const branches = ["consequence", "alternative"].map((name) => node.childForFieldName(name));
    return branches.every((branch) => whatShows(branch) === "nothing") ? "nothing" : "unknown";
  }
  if (node.type === "call") {
    const name = calleeOf(node)?.name ?? "";
    if (invisibleCalls.has(name) || name === "plot" || name === "stop") return "nothing";
    if (/^(par|options)$/.test(name) && node.text.includes("=")) return "nothing";
    return visibleCalls.has(name) ? "value" : "unknown";
  }
  const operator = operatorOf(node);
  if (assignment.test(operator)) return "nothing";
  if (/^(\|>|%>%)$/.test(operator)) return whatShows(node.childForFieldName("rhs"));
  const isOpaque = /^(%.*>%|~)$/.test(operator) || node.type === "function_definition";
  return isOpaque || node.text.includes(":=") ? "unknown" : "value";
}

function plotsObject(node: SyntaxNode): boolean {
  const call = toExpression(node);
  if (call.kind !== "call" || call.name !== "plot") return false;
  const [first, second] = call.arguments.filter(({ name }) => !name || /^[xy]$/.test(name));
  return !second && !(first?.value?.kind === "call" && /^(~|:|c)$/.test(first.value.name));
}

function findHazard(statement: SyntaxNode): string | undefined {
  for (const node of statement.descendantsOfType(["call", "binary_operator", "unary_operator"])) {
    const operator = operatorOf(node);
    if (/^(<<-|->>|%<>%|%<-%)$/.test(operator)) return operator;
    // A formula remembers where it was made, and prints that place.
    if (
      operator === "~" &&
      node.parent?.type !== "argument" &&
      node.parent?.parent?.type !== "argument"
    ) {
      if (!isInFunction(node)) return "A formula outside a call";
    }
    const name = node.type === "call" ? (calleeOf(node)?.name ?? "") : "";
    if (scopeCalls.has(name) || (frameCalls.has(name) && !isInFunction(node))) return `${name}()`;
  }
  return /\.GlobalEnv|globalenv\(/.test(statement.text) ? "The global environment" : undefined;
}

function isInFunction(node: SyntaxNode): boolean {
  for (let outer = node.parent; outer; outer = outer.parent) {
    if (outer.type === "function_definition") return true;
  }
  return false;
}

function surelySets(node: SyntaxNode | null): string[] {
  if (node?.type === "braced_expression") return codeChildren(node).flatMap(surelySets);
  if (node?.type === "for_statement") return [node.childForFieldName("variable")?.text ?? ""];
  if (node?.type === "if_statement") {
    const otherwise = surelySets(node.childForFieldName("alternative"));
    return surelySets(node.childForFieldName("consequence")).filter((name) =>
      otherwise.includes(name),
    );
  }
  if (!node || !assignment.test(operatorOf(node))) return [];
  const sides = [node.childForFieldName("lhs"), node.childForFieldName("rhs")];
  const [target, value] = operatorOf(node) === "->" ? sides.reverse() : sides;
  return [target?.text.replace(/^["'`]|["'`]$/g, "") ?? "", ...surelySets(value ?? null)];
}
