// What the rules for blocks share.
import type { StateBlock, Token } from "markdown-it";

/** Without its indent. */
export function textOfLine({ src, bMarks, tShift, eMarks }: StateBlock, line: number): string {
  return src.slice(bMarks[line]! + tShift[line]!, eMarks[line]);
}

/** With the indent that it has within its list or quote. */
export function indentedLine(state: StateBlock, line: number): string {
  return state.getLines(line, line + 1, state.blkIndent, false);
}

export function isIndentedCode(state: StateBlock, line: number): boolean {
  return state.sCount[line]! - state.blkIndent >= 4;
}

/** Whether the line has text, and belongs to the list item or quote that is being read. */
export function hasText(state: StateBlock, line: number, end: number): boolean {
  return line < end && !state.isEmpty(line) && state.sCount[line]! >= state.blkIndent;
}

/** An element that holds inline Markdown. Returns its opening. */
export function pushText(state: StateBlock, type: string, tag: string, content: string): Token {
  const opening = state.push(`${type}_open`, tag, 1);
  Object.assign(state.push("inline", "", 0), { content, children: [] });
  state.push(`${type}_close`, tag, -1);
  return opening;
}
