// Takes R code apart by its brackets. Half-typed code has no dependable tree, but it has these.

const INERT = /#[^\r\n]*|(["'])(?:\\[^]|(?!\1)[^\\])*\1?|`[^`\n]*`/g;

export const NAME = String.raw`(?:[\p{L}.][\p{L}\p{N}._]*|\x60[^\x60\n]+\x60)`;

export const unquoted = (name: string): string => name.replace(/^([`"'])(.*)\1$/, "$2");

export function withoutComments(code: string): string {
  return code.replace(INERT, (text) => (text.startsWith("#") ? " ".repeat(text.length) : text));
}

/** The same length, with all that is in quotes or in closed brackets blanked. */
export function outline(code: string): string {
  const letters = code.replace(INERT, ({ length }) => "_".repeat(length)).split("");
  const open: number[] = [];
  letters.forEach((letter, index) => {
    if ("([{".includes(letter)) open.push(index);
    else if (")]}".includes(letter) && open.length > 0)
      letters.fill("_", (open.pop() as number) + 1, index);
  });
  return letters.join("");
}

/** `separator` is global, and counts only outside quotes and closed brackets. */
export function splitAt(code: string, separator: RegExp): string[] {
  const parts = [];
  let start = 0;
  for (const { 0: text, index } of outline(code).matchAll(separator)) {
    parts.push(code.slice(start, index));
    start = index + text.length;
  }
  return [...parts, code.slice(start)];
}

/** A line that ends in an operator goes on. */
export const statementsIn = (code: string): string[] =>
  splitAt(code, /;|(?<=[^\s+*/^%>|&~=,<:-][^\S\n]*)\n/g);

export interface Argument {
  name?: string;
  value: string;
}

const NAMED = new RegExp(String.raw`^\s*(${NAME}|"[^"]*")\s*:?=(?!=)`, "u");

export function argumentsIn(text: string): Argument[] {
  return splitAt(text, /,/g).map((part) => {
    const named = NAMED.exec(part);
    return { name: named?.[1] && unquoted(named[1]), value: part.slice(named?.[0].length).trim() };
  });
}
