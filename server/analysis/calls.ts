import type { Effect, Mask, Mention } from "./model";
import { argumentsOf, calleeName, child, nameOf, spanOf, type Node } from "./tree";
import * as vocabulary from "./vocabulary";

export interface Argument {
  name: string | undefined;
  value: Node | undefined;
}

export interface Call {
  node: Node;
  /** Empty where the function is computed. A mere namesake of a known one keeps its `package::`. */
  name: string;
  package?: string;
  arguments: Argument[];
  isPiped: boolean;
}

export function readCall(node: Node, code: string, isPiped: boolean): Call {
  const given = argumentsOf(node).map((argument) => ({
    name: nameOf(child(argument, "name"), code),
    value: child(argument, "value"),
  }));
  const callee = child(node, "function");
  const home =
    callee?.type === "namespace_operator" ? nameOf(child(callee, "lhs"), code) : undefined;
  const bare = calleeName(node, code) ?? "";
  const name = home && isNamesake(home, bare) ? `${home}::${bare}` : bare;
  return { node, name, package: home, arguments: given, isPiped };
}

/** As `AnnotationDbi::select`, which is not dplyr's, and `config::get`, which is not base R's. */
function isNamesake(home: string, name: string): boolean {
  const { dataVerbs, columnCalls, quotingCalls, quotingPackages } = vocabulary;
  const quotes = [dataVerbs, columnCalls, quotingCalls].some((list) => list.has(name));
  return quotes ? !quotingPackages.has(home) : home === "config";
}

function isDataName(name: string | undefined): boolean {
  return name === "data" || name === ".data";
}

/** Whether a formula among the arguments may take its names from a data frame. */
export function suppliesData({ name, arguments: given, isPiped }: Call): boolean {
  if (isPiped || given.some((argument) => isDataName(argument.name))) return true;
  const isAlone = given.filter((argument) => !argument.name).length <= 1;
  return !isAlone || !vocabulary.baseNames.has(name) || /formula$/.test(name);
}

export function maskOfArgument(call: Call, index: number): Mask | undefined {
  const { name, arguments: given } = call;
  const own = given[index]!.name;
  const isFirst = index === 0 && !call.isPiped;
  if (vocabulary.quotingCalls.has(name)) return "quoted";
  if (vocabulary.columnCalls.has(name)) return isDataName(own) ? undefined : "columns";
  if (vocabulary.dataVerbs.has(name.replace(/_(at|if|all)$/, ""))) {
    return isFirst || isDataName(own) ? undefined : "columns";
  }
  if (vocabulary.modelArguments.has(own ?? "") && suppliesData(call)) return "columns";
  if (vocabulary.lazyCalls.has(name) || (!isFirst && name.endsWith("apply"))) return "possible";
  if (isDataName(own) || (isFirst && vocabulary.plainCalls.has(name))) return undefined;
  const hasData = given.some((argument) => isDataName(argument.name));
  return vocabulary.baseNames.has(name) && !hasData ? undefined : "possible";
}

export function takesFunction({ name, isPiped }: Call, index: number): boolean {
  return (
    (index > 0 || isPiped) &&
    /^(across|if_any|if_all|map2?(_.+)?|.+_(at|if|all)|.?apply)$/.test(name)
  );
}

export function effectOf(call: Call, code: string): Pick<Effect, "kind" | "name"> | undefined {
  const { name, arguments: given } = call;
  const first = given[0]?.value;
  const literal = first?.type === "string" ? nameOf(first, code) : undefined;
  if (name === "library" || name === "require") {
    const isComputed = given.some((argument) => argument.name === "character.only");
    return { kind: "package", name: literal ?? (isComputed ? "" : (nameOf(first, code) ?? "")) };
  }
  if (name === "knit_child") return { kind: "child", name: "" };
  if (vocabulary.sourcingCalls.has(name)) return { kind: "source", name: literal ?? "" };
  const assignsUnseen = name === "assign" && !isPlainAssign(call);
  return vocabulary.definingCalls.has(name) || assignsUnseen
    ? { kind: "unknown", name }
    : undefined;
}

export function isPlainAssign({ name, arguments: given, isPiped }: Call): boolean {
  const isLiteral = given[0]?.value?.type === "string" && (given[0].name ?? "x") === "x";
  return name === "assign" && given.length === 2 && isLiteral && !isPiped;
}

export function mentionsOf(call: Call, code: string): Mention[] {
  const { name, node, arguments: given } = call;
  const mentions: Mention[] = [];
  const add = (kind: Mention["kind"], text: string | undefined, at: Node = node): void => {
    if (text !== undefined) mentions.push({ kind, name: text, span: spanOf(at) });
  };
  const makesColumns = /^(data\.(frame|table)|tibble|lst|cbind)$/.test(name);
  for (const [index, { name: own, value }] of given.entries()) {
    if (makesColumns || vocabulary.dataVerbs.has(name)) add("column", own);
    if (makesColumns && !own && value?.type === "identifier") add("heading", nameOf(value, code));
    if (own) mentions.push({ kind: "argument", name: own, span: spanOf(node), callee: name });
    const items = value && calleeName(value, code) === "c" ? argumentsOf(value) : undefined;
    for (const item of items?.map((argument) => child(argument, "value")) ?? [value]) {
      const keepsName = vocabulary.namingCalls.has(name) || (name === "tar_target" && index === 0);
      if (keepsName && item?.type === "identifier" && !own) add("lookup", nameOf(item, code), item);
      if (item?.type !== "string") continue;
      const text = nameOf(item, code)!;
      const isData = (/apply$|^Map$/.test(name) && !!items) || own === "file";
      if (name === "UseMethod") add("generic", text, item);
      else if (/^\.?(fun|fn)$/i.test(own ?? "")) add("lookup", text, item);
      else if (vocabulary.lookupCalls.has(name) && !isData) add("lookup", text, item);
      else if (index === 0 || /glue|^cli_|^str_interp$/.test(name) || own === "text") {
        for (const word of wordsOfCode(name, text)) add("lookup", word, item);
      }
    }
  }
  const isText = name !== "parse" || given.some((argument) => argument.name === "text");
  const first = given[0]?.value;
  const isLiteral = first?.type === "string" && !call.isPiped;
  if (vocabulary.dynamicCalls.has(name) && isText && !isLiteral) {
    const isPasted = first && /^paste0?$/.test(calleeName(first, code) ?? "");
    const start = isPasted ? child(argumentsOf(first)[0], "value") : undefined;
    const hasPrefix = start?.type === "string" && !/parse|lang/.test(name);
    add("dynamic", hasPrefix ? nameOf(start, code) : "");
  }
  return mentions;
}

/** The names in a string that the function treats as code. */
function wordsOfCode(callee: string, text: string): string[] {
  const isTemplate = /glue|^cli_|^str_interp$/.test(callee);
  if (!isTemplate && !/^(parse|str2lang|parse_expr|(as\.)?formula)$/.test(callee)) return [];
  const source = isTemplate ? (text.match(/\{[^}]*\}/g) ?? []).join(" ") : text;
  const found = source.match(/`[^`]+`|(?<![$@\p{L}\p{N}._])[\p{L}.][\p{L}\p{N}._]*/gu) ?? [];
  return found.map((word) => word.replaceAll("`", ""));
}

/** Whether the expression surely does not give a function. */
export function givesData(value: Node | undefined, code: string): boolean {
  if (!value) return false;
  if (value.type === "subset") return true;
  if (value.type === "binary_operator") {
    const token = child(value, "operator")!;
    const isPipe = /^(\|>|%>%)$/.test(code.slice(token.start, token.end));
    if (isPipe) return givesData(child(value, "rhs"), code);
    return /^[-+*/^:~&|]$|^[<>]=?$|^[=!]=$/.test(token.type);
  }
  const name = calleeName(value, code);
  if (name === undefined) return /^(float|integer|string|true|false|na|null)$/.test(value.type);
  if (vocabulary.dataVerbs.has(name) && name !== "with") return true;
  if (/^(read_(csv2?|tsv|delim|excel)|fread|tibble|data\.table|\w+_join)$/.test(name)) return true;
  return vocabulary.baseNames.has(name) && !vocabulary.functionMakers.has(name);
}
