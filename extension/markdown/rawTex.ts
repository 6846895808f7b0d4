// TeX outside formulas, which pandoc leaves out of a web page, and its escapes of spaces.
import type { MarkdownIt, StateBlock, StateInline } from "markdown-it";
import { isIndentedCode, pushText, textOfLine } from "./blockLines";
import { contextOf } from "./context";

/** These only arrange a printed page, so nothing is lost without them. */
const LAYOUT =
  /^((new|clear|cleardouble)page|(no)?(page|line)break|newline|[vh](space|fill)|(small|med|big)skip|noindent|centering|index|label|protect|(front|main|back)matter|appendix|tableofcontents|listof(figures|tables)|maketitle|(set|addto)(length|counter)|(this)?pagestyle|usepackage|FloatBarrier|tiny|small|(script|footnote|normal)size|large|huge|(single|onehalf|double)spacing)$/i;

export const FORMULA_NAME =
  /(?:equation|align|alignat|aligned|gather|gathered|eqnarray|multline|split|cases|array|[pbvBV]?matrix)\*?/;
const FORMULA = new RegExp(`^${FORMULA_NAME.source}$`);

export function rawTex(markdown: MarkdownIt): void {
  markdown.inline.ruler.before("escape", "raw_tex", readCommand);
  markdown.block.ruler.before("fence", "tex_layout", skipLayoutLine);
  markdown.block.ruler.before("fence", "raw_tex", readEnvironment, { alt: ["paragraph"] });
}

/** Just after the bracket that matches the one at `start`, or -1. */
export function endOfGroup(text: string, start: number): number {
  const [opening, closing] = text[start] === "[" ? "[]" : "{}";
  for (let at = start, depth = 0; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (text[at] === opening) depth++;
    else if (text[at] === closing && --depth === 0) return at + 1;
  }
  return -1;
}

function warnOfLoss(state: StateInline | StateBlock, near: string): void {
  contextOf(state).onWarning?.(`${near} is TeX, which a web page leaves out`, near);
}

function readCommand(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== "\\") return false;
  const rest = state.src.slice(state.pos, state.posMax);
  if (rest === "\\" || rest[1] === " ") {
    if (!silent && rest[1]) state.pending += "\u00a0";
    state.pos += Math.min(rest.length, 2);
    return true;
  }
  const [command, name = ""] = /^\\([a-zA-Z]+)\*?/.exec(rest) ?? [];
  if (name === "begin") return skipEnvironment(state, rest, silent);
  if (!command || name === "end") return false;
  let length = command.length + (/^[ \t]*/.exec(rest.slice(command.length))?.[0].length ?? 0);
  for (let end; /[[{]/.test(rest[length] ?? "") && (end = endOfGroup(rest, length)) > 0;)
    length = end;
  if (!silent && !LAYOUT.test(name)) warnOfLoss(state, `\\${name}`);
  state.pos += length;
  return true;
}

function skipEnvironment(state: StateInline, rest: string, silent: boolean): boolean {
  const [whole, opening = ""] = /^(\\begin(\{[\w*]+\}))[^]*?\\end\2/.exec(rest) ?? [];
  if (!whole) return false;
  if (!silent) warnOfLoss(state, opening);
  state.pos += whole.length;
  return true;
}

/** A heading may follow `\newpage` without a blank line. */
function skipLayoutLine(state: StateBlock, line: number): boolean {
  const name = /^\\([a-zA-Z]+)\*?(\{[^{}]*\})*\s*$/.exec(textOfLine(state, line))?.[1];
  if (!name || !LAYOUT.test(name)) return false;
  state.line = line + 1;
  return true;
}

function readEnvironment(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const [opening, name] = /^\\begin\{([\w*]+)\}/.exec(textOfLine(state, start)) ?? [];
  const isFormula = FORMULA.test(name ?? "");
  if (!opening || isFormula || isIndentedCode(state, start)) return false;
  if (!state.src.includes(`\\end{${name}}`, state.bMarks[start])) return false;
  for (let line = start, depth = 0; line < end; line++) {
    const text = textOfLine(state, line);
    depth += text.split(opening).length - text.split(`\\end{${name}}`).length;
    if (depth > 0) continue;
    if (silent) return true;
    warnOfLoss(state, opening);
    const after = text.split(`\\end{${name}}`).at(-1)?.trim();
    if (after) pushText(state, "paragraph", "p", after);
    state.line = line + 1;
    return true;
  }
  return false;
}
