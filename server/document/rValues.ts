import type { Literal } from "./model";
import type { RCall, RExpression } from "./rSyntax";

const longestRange = 1000;

/** The value of an expression made of constants; undefined where only R can tell. */
export function literalOf(expression: RExpression | undefined): Literal | undefined {
  if (expression?.kind === "constant") return expression.value;
  if (expression?.kind === "name" && /^[TF]$/.test(expression.name)) return expression.name === "T";
  if (expression?.kind !== "call") return undefined;
  const values = expression.arguments.map((argument) => literalOf(argument.value));
  const [first, second] = values;
  if (expression.name === "c") {
    if (expression.arguments.some((argument) => argument.name)) return undefined;
    const items = values.flatMap((value) => (value === undefined ? [value] : toVector(value)));
    const isUniform = items.every((item) => item !== undefined && typeof item === typeof items[0]);
    if (!isUniform) return undefined;
    return items.length > 1 ? (items as Literal[]) : (items[0] ?? null);
  }
  if (typeof first !== "number") return undefined;
  if (expression.name === "-" && values.length === 1) return -first;
  if (expression.name !== ":" || typeof second !== "number") return undefined;
  const length = Math.floor(Math.abs(second - first)) + 1;
  if (!(length <= longestRange)) return undefined;
  return Array.from({ length }, (_, index) => first + index * Math.sign(second - first));
}

export function toVector(value: Literal): Literal[] {
  if (value === null) return [];
  return Array.isArray(value) ? value : [value];
}

/** Undefined unless the value is a character vector. */
export function toStrings(value: Literal | undefined): string[] | undefined {
  if (value === undefined) return undefined;
  const items = toVector(value);
  return items.every((item) => typeof item === "string") ? items : undefined;
}

/** knitr reads one string as a list, divided by commas or semicolons. */
export function splitList(items: string[]): string[] {
  if (items.length !== 1) return items;
  return items[0]!
    .split(/[;,]/)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Matches arguments as R does: by name, then by the start of a name, then by position. */
export function matchArguments(call: RCall, parameters: string[]): Map<string, RExpression> {
  const matched = new Map<string, RExpression>();
  for (const { name, value } of call.arguments) {
    if (!name || !value) continue;
    const parameter = parameters.includes(name)
      ? name
      : parameters.find((candidate) => candidate.startsWith(name));
    if (parameter) matched.set(parameter, value);
  }
  const free = parameters.filter((parameter) => !matched.has(parameter));
  for (const { name, value } of call.arguments) {
    const parameter = name ? undefined : free.shift();
    if (parameter && value) matched.set(parameter, value);
  }
  return matched;
}
