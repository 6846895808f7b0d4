import katex from "katex";
import type { MarkdownIt, StateBlock, StateInline } from "markdown-it";
import { contextOf, type RenderContext } from "./context";
import { escapeHtml } from "./html";
import { endOfGroup, FORMULA_NAME } from "./rawTex";

const ENVIRONMENT = new RegExp(String.raw`\\begin\{(${FORMULA_NAME.source})\}`);
const DISPLAY = new RegExp(
  `\\$\\$([^]+?)\\$\\$|\\\\\\[([^]+?)\\\\\\]|${ENVIRONMENT.source}[^]*?\\\\end\\{\\3\\}`,
  "y",
);
/** Pandoc's rule, which leaves "$5 and $6" alone. */
const INLINE =
  /\$(?!\s)((?:[^$\\`]|\\[^])+?)(?<!\s)\$(?!\d)|\\\(([^]+?)\\\)|\\(?:eq)?ref\{[^{}]*\}/y;
const DEFINITION = /^\\(newcommand|renewcommand|DeclareMathOperator\*?|def)(?![a-z]).*/;

/** TeX between `$`, `$$`, `\(` and `\[`, set when the page is made, so that it needs no script. */
export function maths(markdown: MarkdownIt): void {
  markdown.inline.ruler.before("escape", "maths", readInline);
  markdown.block.ruler.before("fence", "maths", readBlock, { alt: ["paragraph", "list"] });
  markdown.renderer.rules.maths = (tokens, index, _, env) => {
    const { content = "", info, block } = tokens[index] ?? {};
    const anchors = [...content.matchAll(/\\label\{([^}]*)\}/g)].map(
      ([, id = ""]) => `<span id="${escapeHtml(id)}"></span>`,
    );
    const html = anchors.join("") + typeset(content, info === "display", contextOf({ env }));
    if (info === "definition") return "";
    return block ? `<div class="selvage-maths">${html}</div>\n` : html;
  };
}

function matchAt(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}

/** To Quarto, `\[` and `\(` are only escaped brackets. */
function isEscapedBracket(state: StateInline | StateBlock, text: string): boolean {
  return !!contextOf(state).isQuarto && /^\\[[(]/.test(text);
}

function readInline(state: StateInline, silent: boolean): boolean {
  if (!"$\\".includes(state.src[state.pos] as string)) return false;
  if (isEscapedBracket(state, state.src.slice(state.pos, state.pos + 2))) return false;
  const display = matchAt(DISPLAY, state.src, state.pos);
  const match = display ?? matchAt(INLINE, state.src, state.pos);
  if (!match || state.pos + match[0].length > state.posMax) return false;
  if (!silent) {
    const content = match[1] ?? match[2] ?? match[0];
    Object.assign(state.push("maths", "", 0), { content, info: display ? "display" : "" });
  }
  state.pos += match[0].length;
  return true;
}

/** Taken before Markdown can read a line of the formula as a list item or a heading's rule. */
function readBlock(state: StateBlock, start: number, end: number, silent: boolean): boolean {
  const lineAt = (line: number): string => state.getLines(line, line + 1, state.blkIndent, false);
  const first = state.src.slice(state.bMarks[start]! + state.tShift[start]!, state.eMarks[start]);
  if (!/^(\$\$|\\)/.test(first) || state.sCount[start]! - state.blkIndent >= 4) return false;
  if (isEscapedBracket(state, first)) return false;
  let next = start + 1;
  let content = first;
  const isDefinition = DEFINITION.test(first);
  const isOpen = (): boolean => endOfGroup(`{${content}}`, 0) < 0;
  while (isDefinition && isOpen() && next < end && !state.isEmpty(next))
    content += ` ${lineAt(next++)}`;
  if (!isDefinition) {
    while (next < end && !state.isEmpty(next)) content += `\n${lineAt(next++)}`;
    const match = matchAt(DISPLAY, content, 0);
    if (!match || !/^[ \t]*(\n|$)/.test(content.slice(match[0].length))) return false;
    next = start + match[0].split("\n").length;
    content = match[1] ?? match[2] ?? match[0];
  }
  if (silent) return true;
  const info = isDefinition ? "definition" : "display";
  Object.assign(state.push("maths", "", 0), { content, info });
  state.line = next;
  return true;
}

/** Commands of LaTeX and MathJax that KaTeX lacks. */
const STAND_INS: Record<string, string> = {
  "\\mathbbm": "\\mathbb",
  "\\mathds": "\\mathbb",
  "\\textsc": "\\text",
  "\\ensuremath": "#1",
  "\\hfill": "\\quad",
  "\\require": "\\@firstoftwo{}{#1}",
  "\\vspace": "\\@firstoftwo{}{#1}",
};

const macrosOf = new WeakMap<RenderContext, Record<string, string>>();

function typeset(tex: string, displayMode: boolean, context: RenderContext): string {
  const macros = macrosOf.get(context) ?? { ...STAND_INS };
  macrosOf.set(context, macros);
  // What MathJax takes and KaTeX spells differently.
  const source = tex
    .replace(/(\\(?:begin|end))\{eqnarray\*?\}/g, "$1{darray}")
    .replaceAll("\\begin{darray}", "$&{rcl}")
    .replace(/(\\(?:begin|end))\{multline/g, "$1{gather")
    .replace(/\\label\{[^}]*\}/g, "")
    .replace(/(\\begin\{(?:array|aligned)\})\[\w\]/g, "$1")
    .replace(/\\mbox\b/g, "\\text")
    .replace(/\\text(rm|bf|it|tt|sf)?\{[^{}$]*\}/g, (text) =>
      text.replace(/(?<!\\)([_^%&]|#(?!\d))/g, "\\$&{}"),
    )
    .replace(/\\eqref\{([^}]*)\}/g, "\\text{(\\ref{$1})}")
    .replace(
      /\\ref\{([^}]*)\}/g,
      (_, name: string) => `\\text{${/^[\d.]+$/.test(name) ? name : "??"}}`,
    )
    .replace(
      /\\(?:re)?newcommand\s*\{?(\\[a-zA-Z]+)\}?/g,
      "\\providecommand{$1}{}\\renewcommand{$1}",
    )
    .replace(
      /\\DeclareMathOperator(\*?)(\{.*?\})(\{.*\})/g,
      "\\providecommand$2{\\operatorname$1$3}",
    );
  try {
    return katex.renderToString(source, { displayMode, macros, globalGroup: true, strict: false });
  } catch (error) {
    const cause = (error as Error).message.replace(/^KaTeX parse error: /, "");
    context.onWarning?.(`a formula could not be set: ${cause}`, tex.trim().split("\n")[0]);
    return `<code class="selvage-bad-maths" title="${escapeHtml(cause)}">${escapeHtml(tex)}</code>`;
  }
}
