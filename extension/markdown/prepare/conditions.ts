// Quarto's `.content-hidden` and `.content-visible`. What is hidden leaves the text altogether.
import { parseAttributes, type Attributes } from "../attributes";
import type { RenderContext } from "../context";
import {
  applyEdits,
  blanking,
  CODE_BLOCK,
  findDivs,
  maskCode,
  openingBracket,
  rangeOf,
  valueAt,
  type Edit,
  type Range,
} from "./source";

const CONDITIONAL = /\bcontent-(hidden|visible)\b/;
const FORMAT_NAMES = {
  html: ["html", "html4", "html5", "html:js"],
  pdf: ["pdf", "latex"],
  docx: ["docx"],
};

/** Keeps the count of lines. */
export function hideBlocks(text: string, context: RenderContext): string {
  if (!CONDITIONAL.test(text)) return text;
  const masked = maskCode(text);
  const hidden: Range[] = [];
  for (const { opening, closing, attributes } of findDivs(text, masked)) {
    const near = text.slice(opening.start, opening.end);
    if (!isHidden(attributes, near, context)) continue;
    if (!closing) context.onWarning?.("this div is never closed, so all after it is hidden", near);
    hidden.push({ start: opening.start, end: closing?.end ?? text.length });
  }
  for (const match of text.matchAll(CODE_BLOCK)) {
    const { lead = "", info = "" } = match.groups ?? {};
    const attributes = parseAttributes(/\{(.*)\}/.exec(info)?.[1] ?? "");
    if (isHidden(attributes, info, context))
      hidden.push({ ...rangeOf(match), start: match.index + lead.length });
  }
  hidden.push(...hiddenElements("div", masked, context));
  return applyEdits(
    text,
    hidden.map((range) => blanking(text, range)),
  );
}

export function hideSpans(text: string, context: RenderContext): string {
  if (!CONDITIONAL.test(text)) return text;
  const masked = maskCode(text);
  const hidden = hiddenElements("span", masked, context);
  for (const match of masked.matchAll(/\]\{([^{}]*)\}/g)) {
    const [near, braces = ""] = match;
    if (!isHidden(parseAttributes(braces), near, context)) continue;
    const start = openingBracket(masked, match.index);
    if (start >= 0) hidden.push({ ...rangeOf(match), start });
    else context.onWarning?.("this span has no [ in its paragraph, so nothing is hidden", near);
  }
  return applyEdits(
    text,
    hidden.map((range): Edit => ({ ...range, text: "" })),
  );
}

/** Pandoc reads these two tags as it reads its own divs and spans. */
function hiddenElements(name: "div" | "span", masked: string, context: RenderContext): Range[] {
  const hidden: Range[] = [];
  const open: (Range | undefined)[] = [];
  for (const match of masked.matchAll(new RegExp(`<(/?)${name}\\b([^<>]*)>`, "gi"))) {
    const [tag, isClosing, written = ""] = match;
    if (isClosing) {
      Object.assign(open.pop() ?? {}, { end: rangeOf(match).end });
      continue;
    }
    const attributes = parseAttributes(written);
    attributes?.classes.push(...(attributes.values.get("class")?.split(/\s+/) ?? []));
    const range = { start: match.index, end: masked.length };
    const hides = isHidden(attributes, tag, context);
    if (hides) hidden.push(range);
    open.push(hides ? range : undefined);
  }
  return hidden;
}

/** What cannot be understood is hidden, since to publish it cannot be undone. */
export function isHidden(
  attributes: Attributes | undefined,
  near: string,
  context: RenderContext,
): boolean {
  if (!CONDITIONAL.test(near)) return false;
  const hides = attributes?.classes.includes("content-hidden");
  if (attributes && !hides && !attributes.classes.includes("content-visible")) return false;
  const results = [...(attributes?.values ?? [])].flatMap(([key, value]) => {
    const [, sense, subject = ""] = /^(?:data-)?(when|unless)-(.*)/.exec(key) ?? [];
    if (!sense) return [];
    const result = holds(subject, value, context);
    return [result === undefined ? undefined : result === (sense === "when")];
  });
  if (attributes && !results.includes(undefined)) return results.every(Boolean) === hides;
  context.onWarning?.("this condition is not understood, so its content is left out", near);
  return true;
}

function holds(subject: string, value: string, context: RenderContext): boolean | undefined {
  if (subject === "format") return FORMAT_NAMES[context.format ?? "html"].includes(value);
  if (subject === "profile") return context.profiles?.includes(value) ?? false;
  return subject === "meta" ? valueAt(context.metadata, value) === true : undefined;
}
