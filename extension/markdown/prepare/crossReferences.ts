// `\@ref(fig:x)`, `@fig-x` and `\eqref{x}` become numbers, and `(ref:x)` the text that it stands for.
import type { RenderContext } from "../context";
import { escapeHtml } from "../html";
import { lazyPattern } from "../patterns";
import { numberTargets, WORDS, type Label } from "./labels";
import { applyEdits, maskCode, rangeOf, type Edit } from "./source";
import { findTargets, isInTag } from "./targets";

const KINDS = Object.keys(WORDS).filter((kind) => kind !== "tab");
const SPELLINGS = KINDS.flatMap((kind) => [kind, kind.charAt(0).toUpperCase() + kind.slice(1)]);
const NAME = String.raw`(?:${SPELLINGS.join("|")})-[\p{L}\d_]+(?:[-.:][\p{L}\d_]+)*`;
const ITEM = String.raw`[^[\]@;\n]*@${NAME}`;
const QUARTO = lazyPattern(
  String.raw`(?<!!)\[(${ITEM}(?:[;,]${ITEM})*)\](?![([{])|(?<![\p{L}\d\\/])@${NAME}`,
  "gu",
);
const QUARTO_ITEM = lazyPattern(String.raw`[;,]?\s*([^@]*?)(-?)@(${NAME})`, "gu");
const ANY_SIGN = new RegExp(
  String.raw`@ref\(|\(\\?#(fig|tab|eq):|ref\{|[@#](${SPELLINGS.join("|")})-|:::.*(${Object.values(WORDS).join("|").toLowerCase()})`,
);

/** Keeps the count of lines. A reference to nothing stays as it was written. */
export function resolveCrossReferences(source: string, context: RenderContext): string {
  const text = expandTextReferences(source, context);
  if (!context.isBookdown && !ANY_SIGN.test(text)) return text;
  const masked = maskCode(text);
  const targets = findTargets(text, masked, context);
  const { labels, edits } = numberTargets(targets, text, masked, context);
  const find = (id: string, near: string): Label | undefined => {
    if (!labels.has(id)) context.onWarning?.(`nothing in this page is numbered as ${id}`, near);
    return labels.get(id);
  };
  const replace = (match: RegExpExecArray, shown: string): unknown =>
    edits.push({ ...rangeOf(match), text: shown });

  for (const match of masked.matchAll(/\\?@ref\(([^()\s]+)\)/g)) {
    const label = find(match[1] ?? "", match[0]);
    if (!label) continue;
    const number = label.id.startsWith("eq:") ? `(${label.number})` : label.number;
    replace(match, isInTag(masked, match.index) ? number : `[${number}](#${label.id})`);
  }
  for (const match of context.format === "pdf"
    ? []
    : masked.matchAll(/(\$?)\\(eq)?ref\{([^{}\n]+)\}\1/g)) {
    const number = find(match[3] ?? "", match[0])?.number;
    if (!number) continue;
    // It stays a formula, wherever it stands.
    const command = context.format === "docx" ? "" : `\\${match[2] ?? ""}ref`;
    const shown = command ? `${command}{${number}}` : match[2] ? `(${number})` : number;
    replace(match, match[1] + shown + match[1]);
  }
  for (const match of context.isQuarto ? masked.matchAll(QUARTO()) : []) {
    const links = [...(match[1] ?? match[0]).matchAll(QUARTO_ITEM())].map(
      ([, own, minus, name = ""]) => {
        const label = find(name.charAt(0).toLowerCase() + name.slice(1), `@${name}`);
        if (!label) return undefined;
        const word = minus ? "" : own?.trim() || label.word;
        const cased = /^[A-Z]/.test(name) ? word.charAt(0).toUpperCase() + word.slice(1) : word;
        return `[${cased && `${cased}\u00a0`}${label.number}](#${label.id})`;
      },
    );
    if (links.every(Boolean) && !isInTag(masked, match.index)) replace(match, links.join(", "));
  }
  // KaTeX and LaTeX would count the other formulas apart from these.
  if (targets.some(({ kind }) => kind === "eq") && context.format !== "docx") {
    for (const match of masked.matchAll(
      /\\(?:begin|end)\{(?:equation|align|alignat|gather|multline)(?=\})/g,
    ))
      replace(match, `${match[0]}*`);
  }
  return applyEdits(text, edits);
}

function expandTextReferences(text: string, { onWarning }: RenderContext): string {
  if (!text.includes("(ref:")) return text;
  const masked = maskCode(text);
  const texts = new Map<string, string>();
  const edits: Edit[] = [];
  for (const match of masked.matchAll(
    /(?<=^\n?|\n[ \t]*\n)(\(ref:[\w/-]+\)) .+(?=\n[ \t]*\n|\n?$)/g,
  )) {
    const [{ start, end }, name = ""] = [rangeOf(match), match[1]];
    texts.set(name, text.slice(start + name.length, end).trim());
    edits.push({ start, end, text: "" });
  }
  for (const match of masked.matchAll(/\(ref:[\w/-]+\)/g)) {
    const own = texts.get(match[0]);
    if (own === undefined) onWarning?.(`no paragraph gives the text of ${match[0]}`, match[0]);
    else
      edits.push({ ...rangeOf(match), text: isInTag(masked, match.index) ? escapeHtml(own) : own });
  }
  return applyEdits(text, edits);
}
