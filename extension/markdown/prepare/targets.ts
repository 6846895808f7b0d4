// Finds what has a label, in bookdown's spelling and in Quarto's.
import { parseAttributes } from "../attributes";
import type { RenderContext } from "../context";
import { THEOREMS, wordFor, type Target } from "./labels";
import { findDivs, insertion, openingBracket, rangeOf, type Div, type Edit } from "./source";

const FORMULA =
  /\$\$((?:.|\n(?!\n))+?)\$\$(?:\s?\{#(eq-[^\s{}]+)[^{}]*\})?|\\\[(?:.|\n(?!\n))+?\\\]|\\begin\{(equation|align|alignat|gather|eqnarray|multline)(\*?)\}[^]*?\\end\{\3\4\}/g;

export function findTargets(text: string, masked: string, context: RenderContext): Target[] {
  const divs = findDivs(text, masked);
  return [
    ...findMarkedCaptions(masked, context),
    ...findEquations(masked, context),
    ...divs.flatMap((div) => findTheorem(div, text, context)),
    ...(context.isQuarto ? findFloats(text, masked, divs, context) : []),
  ];
}

export function isInTag(text: string, at: number): boolean {
  return /<\w+\s[^<>]*$/.test(text.slice(text.lastIndexOf("\n", at) + 1, at));
}

function captionLead(
  kind: string,
  context: RenderContext,
): (number: string, isPart?: boolean) => string {
  return (number, isPart) =>
    isPart ? `${number} ` : `${wordFor(kind, "title", context)}\u00a0${number}: `;
}

/** LaTeX numbers the captions of figures and tables by itself. */
function ownLead(kind: string, context: RenderContext): ReturnType<typeof captionLead> {
  return context.format === "pdf" ? () => "" : captionLead(kind, context);
}

/** knitr marks a caption with `(\#fig:label)`, but only for bookdown. Else the file has the label. */
function findMarkedCaptions(masked: string, context: RenderContext): Target[] {
  const target = (kind: string, label: string, start: number, end = start): Target => {
    const id = `${kind}:${label.replace(/[^\p{L}\d_./-]/gu, "-")}`;
    const lead = ownLead(kind, context);
    return {
      kind,
      id,
      at: start,
      show: (number) => [{ start, end, text: `[]{#${id}}${lead(number)}` }],
    };
  };
  const marked = [...masked.matchAll(/\(\\?#(fig|tab):([^()\n]+)\) ?/g)]
    .filter(({ index }) => !isInTag(masked, index) && masked[index - 1] !== "]")
    .map((match) => target(match[1] ?? "", match[2] ?? "", match.index, rangeOf(match).end));
  if (!context.isBookdown && !masked.includes("@ref(fig:")) return marked;
  const captioned =
    /!\[(?=(?!plot of chunk |\]|\(\\?#).*?\]\((?:.*?\/)?([^/\n]+)-1\.\w+\))|<img src="(?:[^"]*\/)?([^"/]+)-1\.\w+"[^>]*>(?:\s*<img [^>]*>)*\s*<p class="caption">(?!plot of chunk |\(\\?#)/g;
  const figures = [...masked.matchAll(captioned)];
  return [
    ...marked,
    ...figures.map((match) => target("fig", match[1] ?? match[2] ?? "", rangeOf(match).end)),
  ];
}

function findEquations(masked: string, { format = "html", isQuarto }: RenderContext): Target[] {
  const target = (id: string, start: number, end: number, others: Edit[] = []): Target => ({
    kind: "eq",
    id,
    at: start,
    show(number) {
      const text = format === "docx" ? `\\qquad(${number})` : `\\tag{${number}}\\label{${id}}`;
      return [{ start, end, text }, ...others];
    },
  });
  return [...masked.matchAll(FORMULA)].flatMap((match) => {
    const [whole, tex = "", id] = match;
    if (id && isQuarto) {
      const end = match.index + 2 + tex.length;
      const last = match.index + 2 + tex.trimEnd().length;
      const lines = masked.slice(end, rangeOf(match).end).replace(/[^\n]/g, "");
      return target(id, last, last, [{ start: end + 2, end: rangeOf(match).end, text: lines }]);
    }
    // An author who numbers a formula by hand has no use for ours.
    if (whole.includes("\\tag")) return [];
    return [...whole.matchAll(/\(\\#(eq:[^()\s]+)\)|\\label\{([^{}\n]+)\}/g)].flatMap((label) => {
      const start = match.index + label.index;
      if (label[2] && (format === "pdf" || !masked.includes(`ref{${label[2]}}`))) return [];
      // TeX takes no tag within these, so it goes after them.
      const inner = /^(?:(?!\\begin)[^])*?\\end\{(split|aligned|gathered)\}/.exec(
        whole.slice(label.index),
      );
      const removal = { start, end: start + label[0].length, text: "" };
      const after = start + (inner?.[0].length ?? 0);
      const name = label[1] ?? label[2] ?? "";
      return inner ? target(name, after, after, [removal]) : target(name, start, removal.end);
    });
  });
}

/** `::: {.theorem #label name="Name"}`, or `::: {#thm-label}` with the name as its heading. */
function findTheorem({ attributes, opening }: Div, text: string, context: RenderContext): Target[] {
  if (!attributes) return [];
  const own = attributes.id;
  const kind = Object.keys(THEOREMS).find((each) =>
    context.isQuarto
      ? own?.startsWith(`${each}-`)
      : context.isBookdown &&
        !/^(sol|rem)$/.test(each) &&
        attributes.classes.includes(THEOREMS[each]?.toLowerCase() ?? ""),
  );
  if (!kind) return [];
  const id = own && (context.isQuarto ? own : `${kind}:${own}`);
  const [first = "", gap = "", heading] = /^(\s*)(?:#+ +(.*))?/.exec(text.slice(opening.end)) ?? [];
  const name = heading ?? attributes.values.get("name");
  const [start, end] = [opening.end + gap.length, opening.end + first.length];
  const isSentence =
    heading !== undefined || /^\p{L}{2}|^\p{L} |^\$[^$]/u.test(text.slice(end, end + 2));
  const show = (number: string): Edit[] => {
    const anchor = id && id !== own ? `[]{#${id}}` : "";
    const lead = `${anchor}**${wordFor(kind, "title", context)}\u00a0${number}${name ? ` (${name})` : ""}**`;
    return [{ start, end, text: lead + (isSentence ? " " : `\r\r${gap.replace(/^[^]*\n/, "")}`) }];
  };
  return [{ kind, id, at: opening.start, show }];
}

/** Quarto's figures and tables: an image, a caption or a div with an id. */
function findFloats(text: string, masked: string, divs: Div[], context: RenderContext): Target[] {
  const kindOf = (id?: string): string | undefined => /^(fig|tbl|lst)-/.exec(id ?? "")?.[1];
  const floats = divs.filter(({ attributes, closing }) => closing && kindOf(attributes?.id));
  const target = (id: string, at: number, show: Target["show"]): Target => {
    const parent = floats.findLast(
      ({ opening, closing, attributes }) =>
        opening.start < at && at < (closing?.start ?? 0) && kindOf(attributes?.id) === kindOf(id),
    );
    return { kind: kindOf(id) ?? "", id, at, parentAt: parent?.opening.start, show };
  };
  const targets = floats.map((div) => {
    const id = div.attributes?.id ?? "";
    const lead = captionLead(kindOf(id) ?? "", context);
    return target(id, div.opening.start, (number, isPart) =>
      captionDiv(div, text, lead(number, isPart)),
    );
  });
  for (const match of masked.matchAll(/\]\((?:[^()\n]|\([^()\n]*\))*\)\{([^{}]*)\}/g)) {
    const id = parseAttributes(match[1] ?? "")?.id;
    const start = openingBracket(masked, match.index);
    if (!id || kindOf(id) !== "fig" || masked[start - 1] !== "!") continue;
    const isBare = start + 1 === match.index;
    targets.push(
      target(id, start, (number, isPart) => {
        const lead = ownLead("fig", context)(number, isPart);
        return [insertion(start + 1, isBare ? lead.replace(/:? $/, "") || "\\ " : lead)];
      }),
    );
  }
  for (const match of masked.matchAll(
    /^([ \t]*(?:Table)?: +)(?:.|\n(?!\n))*?( *\{[^{}\n]*#(tbl-[^\s{}]+)[^{}\n]*\})/gm,
  )) {
    const [, prefix = "", braces = "", id = ""] = match;
    const { start, end } = rangeOf(match);
    targets.push(
      target(id, start, (number, isPart) => [
        insertion(start + prefix.length, `[]{#${id}}${ownLead("tbl", context)(number, isPart)}`),
        { start: end - braces.length, end, text: "" },
      ]),
    );
  }
  return targets;
}

/** The last paragraph of the div is its caption. */
function captionDiv({ opening, closing = opening }: Div, text: string, lead: string): Edit[] {
  const body = text.slice(opening.end, closing.start).trimEnd();
  const last =
    body
      .split(/\n\s*\n|\n[ \t]*(?:```+|:::+)[ \t]*\n/)
      .at(-1)
      ?.trimStart() ?? "";
  const end = opening.end + body.length;
  const isCaption =
    last && last !== body.trimStart() && !/^(!\[|[|<]|```|:::)|(```|:::)$/.test(last);
  if (!isCaption) return [insertion(end, `\r\r[${lead.replace(/:? $/, "")}]{.caption}`)];
  return [insertion(end - last.length, `[${lead}`), insertion(end, "]{.caption}")];
}
