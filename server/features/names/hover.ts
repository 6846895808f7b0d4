import { stringify } from "yaml";
import type { Piece } from "../../analysis/flow";
import type { Definition } from "../../analysis/model";
import { spellName } from "../../analysis/vocabulary";
import type { Parameter, Place } from "../../document/model";
import type { Workspace } from "../../workspace/workspace";
import { codeBlock, escapeMarkdown, linkTo } from "../markdown";

const longestCode = 12;
const longestComment = 30;

/** The comments above a definition, its code or signature, and where it is. */
export function describeDefinition(
  workspace: Workspace,
  piece: Piece,
  definition: Definition,
): string {
  const { statement, signature, span } = definition;
  const above = piece.text.slice(0, statement.start).split("\n");
  const indent = above.pop()!;
  // A section's heading is no comment on the code below it.
  const start = above.findLastIndex(
    (line) => !/^\s*#/.test(line) || /^#+\s*(-{4}|@knitr)/.test(line),
  );
  const comments = indent.trim() ? [] : above.slice(start + 1).map((line) => line.trimStart());
  const end = signature && signature.start > span.start ? signature.end : statement.end;
  const code = piece.text.slice(statement.start, end).split("\n");
  const shown = [...shorten(comments, longestComment), ...shorten(code, longestCode)];
  return `${codeBlock(shown.join("\n"), "r")}\n\nDefined at ${linkTo(workspace, piece.place(span))}`;
}

/** A parameter's default, and where the front matter gives it. */
export function describeParameter(
  workspace: Workspace,
  { name, value, expression }: Parameter,
  place: Place,
): string {
  const lines = (expression ?? stringify(value ?? null)).trimEnd().split("\n");
  return [
    `${escapeMarkdown(`params$${spellName(name)}`)}, by default:`,
    codeBlock(shorten(lines, longestCode).join("\n"), expression ? "r" : "yaml"),
    `Defined at ${linkTo(workspace, place)}`,
  ].join("\n\n");
}

function shorten(lines: string[], limit: number): string[] {
  return lines.length > limit ? [...lines.slice(0, limit), "# …"] : lines;
}
