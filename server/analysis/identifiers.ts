// What a piece of R code spells out, without regard to scope or order. The cache adds this to what
// a run is seen to do.
import { remember } from "../base/remember";
import { REFERENCE_LINE } from "../document/references";
import { withRTree, type SyntaxNode } from "../document/rParser";

/** A reference is one of knitr's, `<<label>>`, that has not been expanded. */
type Construct = "branch" | "function" | "reference";

export interface Identifiers {
  /** Variables, functions and packages, but not the names of arguments or list members. */
  names: string[];
  calls: string[];
  assigned: string[];
  strings: string[];
  /** Names within strings that may be run as code: a glue template, or a formula. */
  quotedNames: string[];
  quotedCalls: string[];
  /** Those before `::`. */
  packages: string[];
  /** The names that calls give their arguments. */
  argumentNames: string[];
  constructs: Construct[];
  /** The members of `params` that it names; undefined where it uses `params` in another way. */
  parameters: string[] | undefined;
}

const LONGEST_STRING = 500;
const NAME_IN_TEXT = /([\p{L}.][\p{L}\d._]*)(\()?/gu;
const MAY_BE_CODE = /[~{$`]|\w[([]|<%/;

const identifiersOfPiece = remember((code): Identifiers =>
  withRTree(code, (root) => {
    const found: Identifiers = {
      names: [],
      calls: [],
      assigned: [],
      strings: [],
      quotedNames: [],
      quotedCalls: [],
      packages: [],
      argumentNames: [],
      constructs: [],
      parameters: [],
    };
    for (const node of root.descendantsOfType(["identifier", "string_content", "special", ":="])) {
      if (node.type === ":=") found.calls.push(node.type);
      else if (node.type !== "string_content") addName(node, found);
      else addString(node.text, found);
    }
    const has = (...types: string[]): boolean => root.descendantsOfType(types).length > 0;
    if (has("if_statement", "while_statement") || found.calls.includes("switch"))
      found.constructs.push("branch");
    if (has("function_definition")) found.constructs.push("function");
    if (code.split("\n").some((line) => REFERENCE_LINE.test(line)))
      found.constructs.push("reference");
    return found;
  }),
);

function addString(text: string, found: Identifiers): void {
  if (text.length < LONGEST_STRING) found.strings.push(text.replaceAll("\\\\", "\\"));
  if (!MAY_BE_CODE.test(text)) return;
  for (const [, name = "", bracket] of text.matchAll(NAME_IN_TEXT)) {
    found.quotedNames.push(name);
    if (bracket) found.quotedCalls.push(name);
  }
}

function addName(node: SyntaxNode, found: Identifiers): void {
  const name = node.text.replace(/^`|`$/g, "");
  const parent = node.parent as SyntaxNode;
  const is = (field: string): boolean => parent.childForFieldName(field)?.id === node.id;
  if (parent.type === "extract_operator" && is("rhs")) return;
  if (parent.type === "argument" && is("name")) return void found.argumentNames.push(name);
  if (parent.type === "parameter" && is("name")) return;
  found.names.push(name);
  const isQualified = parent.type === "namespace_operator";
  if (isQualified && is("lhs")) found.packages.push(name);
  else if (isQualified || parent.type === "call" || node.type === "special") found.calls.push(name);
  else if (isAssigned(node)) found.assigned.push(name);
  if (name !== "params") return;
  const member = parent.type === "extract_operator" && parent.childForFieldName("rhs");
  if (member && member.type === "identifier" && !isAssigned(node))
    found.parameters?.push(member.text);
  else found.parameters = undefined;
}

/** `x` in `x <- 1`, `names(x$a)[2] <- "b"` and `for (x in y)`. */
function isAssigned(name: SyntaxNode): boolean {
  let node = name;
  for (let { parent } = node; parent; node = parent, { parent } = node) {
    const is = (field: string): boolean => parent?.childForFieldName(field)?.id === node.id;
    if (parent.type === "for_statement") return is("variable");
    if (parent.type === "binary_operator") {
      const operator = parent.childForFieldName("operator")?.text ?? "";
      return is("lhs") ? /^(<<?-|=|%<>%)$/.test(operator) : operator.startsWith("->");
    }
    if (!/^(extract_operator|subset2?|call|arguments?)$/.test(parent.type)) return false;
  }
  return false;
}

export function identifiersOf(pieces: string[]): Identifiers {
  const all = pieces.map(identifiersOfPiece);
  const union = (field: Exclude<keyof Identifiers, "parameters">): string[] => [
    ...new Set(all.flatMap((found) => found[field])),
  ];
  const usesWhole = all.some(({ parameters }) => !parameters);
  return {
    names: union("names"),
    calls: union("calls"),
    assigned: union("assigned"),
    strings: union("strings"),
    quotedNames: union("quotedNames"),
    quotedCalls: union("quotedCalls"),
    packages: union("packages"),
    argumentNames: union("argumentNames"),
    constructs: union("constructs") as Construct[],
    parameters: usesWhole
      ? undefined
      : [...new Set(all.flatMap(({ parameters }) => parameters ?? []))],
  };
}

/** All that could be a name, if the text were run as code. */
export function namesInText(text: string): string[] {
  return [...text.matchAll(NAME_IN_TEXT)].map(([, name]) => name as string);
}

export function looksLikeName(text: string): boolean {
  return text.length <= 100 && namesInText(text)[0] === text;
}

/** An operator or a keyword, which R's parser turns into a call. `%in%` and its kin are functions. */
export function isSyntax(name: string): boolean {
  return /^([^\p{L}.%].*|function|if|for|while|repeat|break|next)$/u.test(name);
}
