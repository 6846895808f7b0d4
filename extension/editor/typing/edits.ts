import { isBlank } from "../../../server/document/lines";
import type { CodeLine } from "../../../server/document/model";
import type { Replacement } from "./regions";
import { tokensOf } from "./tokens";

/** The pipe that the code uses more; R's own where it uses neither. */
export function usualPipe(pieces: string[]): "|>" | "%>%" {
  const tokens = pieces.flatMap(tokensOf);
  const count = (pipe: string): number => tokens.filter(({ text }) => text === pipe).length;
  return count("%>%") > count("|>") ? "%>%" : "|>";
}

/** An operator with the spaces that it lacks between `before` and `after`. */
export function spaced(operator: string, before: string, after: string): string {
  return (/\S$/.test(before) ? " " : "") + operator + (/^[ \t]/.test(after) ? "" : " ");
}

/** Comments the lines out, or back in if all are comments. `#'` and `#|` are never cut in two. */
export function toggleComments(lines: CodeLine[]): Replacement[] {
  const filled = lines.filter(({ text }) => !isBlank(text));
  const marks = filled.map(({ text }) => /^(\s*)(#(?!['|]) ?)/.exec(text));
  if (marks[0] && marks.every(Boolean)) {
    return filled.map(({ offset }, index) => {
      const [whole, indent = ""] = marks[index]!;
      return { start: offset + indent.length, end: offset + whole.length, text: "" };
    });
  }
  const targets = filled[0] ? filled : lines.slice(0, 1);
  const column = targets.reduce(
    (least, { text }) => Math.min(least, text.search(/\S|$/)),
    Infinity,
  );
  return targets.map(({ offset }) => ({
    start: offset + column,
    end: offset + column,
    text: "# ",
  }));
}
