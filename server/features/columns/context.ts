// Whose columns can be meant at the end of some code.
import type { Member } from "../../analysis/members";
import { columnCalls, dataVerbs } from "../../analysis/vocabulary";
import { afterCall, LINKS, shapeOf, type Knowledge } from "./shapes";
import { argumentsIn, outline, splitAt, statementsIn, type Argument } from "./tokens";

/** A bracket that is open at the cursor. */
interface Level {
  bracket: string;
  /** The text between the bracket around this one and this one. */
  before: string;
  /** Its arguments, the last being the one that holds the cursor. */
  given: Argument[];
  /** Those after the cursor. */
  later: Argument[];
}

/** The operand that `text` ends in, such as `a$b[1]`. */
export function lastOperand(text: string): string {
  const start = /([\p{L}\p{N}._$@:]|\(_*\)|\[_*\])*$/u.exec(outline(text).slice(-400))?.[0] ?? "";
  return text.slice(text.length - start.length);
}

/** From the innermost outwards. */
function openLevels(code: string, rest: string): Level[] {
  const whole = outline(code);
  const opens = [...whole.matchAll(/[([{](?!_*[)\]}])/g)].map(({ index }) => index);
  const closes = [...outline(rest).matchAll(/[([{]_*[)\]}]|([)\]}])/g)].filter((each) => each[1]);
  return opens.toReversed().map((start, depth) => {
    const from = (opens[opens.length - depth - 2] ?? -1) + 1;
    const inside = code.slice(start + 1, opens[opens.length - depth]);
    const after = closes[depth]
      ? rest.slice((closes[depth - 1]?.index ?? -1) + 1, closes[depth].index)
      : "";
    return {
      bracket: code[start] as string,
      before: code.slice(from, start),
      given: argumentsIn(inside),
      later: argumentsIn(after).slice(1),
    };
  });
}

/** What is piped, or added with `+`, into the call whose name ends `before`. */
function pipedInto(before: string): string | undefined {
  const statement = statementsIn(before).at(-1) ?? "";
  const value = splitAt(statement, /<<?-|(?<![=!<>])=(?!=)|,/g).at(-1) ?? "";
  const link = [...outline(value).matchAll(LINKS)].at(-1);
  return link && value.slice(0, link.index);
}

/** `code` ends where the name starts, and `rest` follows the name. Neither has comments. */
export function tableAround(code: string, rest: string, known: Knowledge): Member | undefined {
  let isMasked = false;
  for (const { bracket, before, given, later } of openLevels(code, rest)) {
    const operand = lastOperand(before.trimEnd());
    if (bracket === "[") {
      const table = shapeOf(operand, known);
      if (table?.type === "data.table") return table;
    }
    if (bracket !== "(") continue;
    const callee = operand.replace(/.*::/, "");
    const hasFormula = outline(given.at(-1)?.value ?? "").includes("~");
    const others = [...given.slice(0, -1), ...later];
    const data = others.find(({ name }) => name === "data" || name === ".data");
    const isFormula = hasFormula || (!!data && given.length === 1);
    isMasked ||= isFormula || dataVerbs.has(callee) || columnCalls.has(callee);
    isMasked ||= /^(facet_|[\w.]*lmer?$|g?lm$)/.test(callee) && (hasFormula || !!data);
    if (!isMasked) continue;
    const piped = pipedInto(before);
    const unnamed = others.filter(({ name }) => !name).slice(0, hasFormula ? 2 : 1);
    // In a pipeline, a verb's first argument is a column already.
    const direct = piped && dataVerbs.has(callee) ? [] : unnamed.map(({ value }) => value);
    const candidates = [data?.value, ...(columnCalls.has(callee) ? [] : direct), piped];
    const table = candidates
      .map((text) => text && shapeOf(text, known))
      .find((each) => each && each.members);
    if (table) return afterCall(table, callee, given.slice(0, -1), known);
  }
  return undefined;
}
