import { knitrOptionName } from "../../document/headerOptions";
import type { Span } from "../../document/model";
import { readArgument, scanOpenCode, type OpenCall, type OpenCode } from "./openCode";

export type OptionSyntax = "header" | "call" | "yaml";

/** What may be written at a cursor. `span` is the part of it that is there already. */
export type Slot = { span: Span } & (
  | { kind: "engine" | "reference" | "parameter" }
  | { kind: "name"; code: string }
  | { kind: "code"; code: string }
  | { kind: "snippet"; indent: string }
  | { kind: "option"; syntax: OptionSyntax; used: string[]; takesLabel?: boolean }
  | { kind: "value"; syntax: OptionSyntax; option: string; quote?: string }
  | {
      kind: "string";
      code: string;
      quote: string;
      call: OpenCall;
      argument?: string;
      isInOption: boolean;
    }
);

/** `code` is the R code up to the cursor. The kind `code` is a number, or follows `$`, `@` or `::`. */
export type CodeSlot = Extract<Slot, { code: string }>;

const nameCharacters = /[\p{L}\p{N}_.]/u;
export const labelCharacters = /[^\s"'`,;=:(){}[\]<>|#]/;

/** The run of like characters around an offset. */
export function wordAt(text: string, offset: number, characters: RegExp): Span {
  let [start, end] = [offset, offset];
  while (start > 0 && characters.test(text[start - 1]!)) start--;
  while (end < text.length && characters.test(text[end]!)) end++;
  return { start, end };
}

export function restOfLine(text: string, offset: number): string {
  return /^.*/.exec(text.slice(offset))![0];
}

/** `code` is the R code that ends at `offset`. With a `syntax`, it is a list of chunk options. */
export function slotInCode(
  text: string,
  offset: number,
  code: string,
  syntax?: "header",
): Slot | undefined {
  const open = scanOpenCode(code);
  if (open.endsInComment || (syntax && open.strayBracket !== undefined)) return undefined;
  const { string, calls } = open;
  if (string && (string.quote === "`" || /[\r\n]/.test(code.slice(string.start)))) return undefined;
  const call = calls.at(-1)!;
  const end = wordAt(text, offset, labelCharacters).end;
  const inString = string && { start: offset - (code.length - string.start), end };
  const option = slotInOptions(text, offset, code, open, inString, syntax);
  if (option) return option;
  if (string && inString) {
    const argument = readArgument(code.slice(call.argumentStart)).name;
    return {
      kind: "string",
      span: inString,
      code,
      quote: string.quote,
      call,
      argument,
      isInOption: !!syntax,
    };
  }
  const span = wordAt(text, offset, nameCharacters);
  const before = text.slice(Math.max(0, span.start - 12), span.start);
  if (/(?<![\p{L}\p{N}_.$@])params\$$/u.test(before)) return { kind: "parameter", span };
  if (/([$@]|::)$/.test(before) || /^\.?\d/.test(text.slice(span.start, span.end)))
    return { kind: "code", span, code };
  return { kind: "name", span, code };
}

function slotInOptions(
  text: string,
  offset: number,
  code: string,
  { calls, string }: OpenCode,
  inString: Span | undefined,
  outerSyntax: "header" | undefined,
): Slot | undefined {
  const isInVector = calls.at(-1)!.callee === "c";
  const list = calls.at(isInVector ? -2 : -1)!;
  const isHeader = outerSyntax && list === calls[0];
  if (!isHeader && list.callee !== "opts_chunk$set") return undefined;
  const syntax = isHeader ? "header" : "call";
  const { name, value } = readArgument(code.slice(list.argumentStart));
  if (name === undefined) {
    const span = wordAt(text, offset, labelCharacters);
    if (value.length !== offset - span.start) return undefined;
    const ahead = /^[^}]*/.exec(restOfLine(text, span.end))![0].split(",");
    const used = [...list.earlier, ...ahead].flatMap((part) => readArgument(part).name ?? []);
    return { kind: "option", span, syntax, used };
  }
  const option = knitrOptionName(name);
  if (inString) return { kind: "value", span: inString, syntax, option, quote: string!.quote };
  const span = wordAt(text, offset, nameCharacters);
  const typed = isInVector ? code.slice(calls.at(-1)!.argumentStart).trimStart() : value;
  return typed.length === offset - span.start ? { kind: "value", span, syntax, option } : undefined;
}
