import { tokensOf, type Token } from "./tokens";

/** The code between one pair of brackets, or outside all. */
interface Level {
  /** Between round or square brackets, a line's end does not end an expression. */
  holdsStatements: boolean;
  /** Where its latest expression starts. */
  start?: number;
  hasEnded: boolean;
}

/**
 * The indent for a new line under `above`: one step in while an operator carries an expression on,
 * and back out when one of several lines ends. Undefined where the editor's own indent should stay.
 */
export function indentAfter(above: string, step: string): string | undefined {
  const levels: Level[] = [{ holdsStatements: true, hasEnded: true }];
  let last: Token | undefined;
  for (const token of tokensOf(above)) {
    const level = levels.at(-1)!;
    if (token.kind === "newline") {
      if (level.holdsStatements && last?.kind !== "operator") level.hasEnded = true;
      continue;
    }
    last = token;
    if (token.kind === "separator") level.hasEnded = true;
    else if (token.kind === "closing") levels.length = Math.max(1, levels.length - 1);
    else if (level.hasEnded) Object.assign(level, { start: token.offset, hasEnded: false });
    if (token.kind === "opening")
      levels.push({ holdsStatements: token.text === "{", hasEnded: true });
  }
  const { start } = levels.at(-1)!;
  if (!last || start === undefined || last.kind === "openString") return undefined;
  const firstLine = above.slice(above.lastIndexOf("\n", start) + 1);
  const indent = /^[ \t]*/.exec(firstLine)![0];
  if (last.kind === "operator") return indent + step;
  const lastLineStart = above.lastIndexOf("\n") + 1;
  const endsOnLastLine = last.offset + last.text.length > lastLineStart;
  return endsOnLastLine && start < lastLineStart ? indent : undefined;
}
