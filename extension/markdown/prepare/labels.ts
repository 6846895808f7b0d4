// The numbers of a document's sections, figures, tables, equations and theorems.
import { remember } from "../../../server/base/remember";
import type { Heading, RenderContext } from "../context";
import { textOfHtml } from "../html";
import { renderer } from "../renderer";
import { escapeMarkdown, valueAt, type Edit } from "./source";

export interface Label {
  id: string;
  /** For a section without a number, its title. */
  number: string;
  /** "Figure". Empty where `number` is a title. */
  word: string;
}

/** Something to be numbered. */
export interface Target {
  kind: string;
  at: number;
  id?: string;
  /** Where the figure or table that it is a part of begins. */
  parentAt?: number;
  /** Writes the number into the text. */
  show(number: string, isPart: boolean): Edit[];
}

/** By the prefix of their labels, which bookdown and Quarto share but for tables. */
export const THEOREMS: Record<string, string> = {
  thm: "Theorem",
  lem: "Lemma",
  cor: "Corollary",
  prp: "Proposition",
  cnj: "Conjecture",
  def: "Definition",
  exm: "Example",
  exr: "Exercise",
  hyp: "Hypothesis",
  sol: "Solution",
  rem: "Remark",
};
export const WORDS: Record<string, string> = {
  ...THEOREMS,
  fig: "Figure",
  tab: "Table",
  tbl: "Table",
  lst: "Listing",
  eq: "Equation",
  sec: "Section",
};

/** Quarto's `crossref: fig-title` is for captions, and `fig-prefix` for references. */
export function wordFor(
  kind: string,
  use: "title" | "prefix",
  { metadata }: RenderContext,
): string {
  const own = valueAt(metadata, `crossref.${kind}-${use}`);
  return typeof own === "string" ? own : (WORDS[kind] ?? "");
}

const HEADING = /(?<=^|\n\n|\0\n|^(?::::|#).*\n)(?:#{1,6} .*|\S.*\n(?:=+|-+)[ \t]*$)/gm;

/** The renderer gives the ids and numbers, so that they are those of the page. */
const readHeadings = remember((markdown) => {
  const headings: Heading[] = [];
  const onHeading = (heading: Heading): unknown => headings.push(heading);
  renderer().parse(markdown, { numbersSections: true, onHeading });
  return headings;
});

function findSections(text: string, masked: string): (Heading & { at: number })[] {
  const found = [...masked.matchAll(HEADING)].flatMap(({ index: at, 0: { length } }) => {
    const before = text.slice(Math.max(0, at - 300), at);
    const isTitle = /:::.*(callout|#(thm|lem|cor|prp|cnj|def|exm|exr)-).*\s*$/.test(before);
    const source = text.slice(at, at + length);
    const isFirstLine = at === 0 || /(\n[ \t]*|```|-->|(^|\n)(:::|#).*)\n$|^\n$/.test(before);
    return isFirstLine && !isTitle && readHeadings(source).length === 1 ? [{ at, source }] : [];
  });
  const headings = readHeadings(found.map(({ source }) => source).join("\n\n"));
  return headings.map((heading, index) => ({ ...heading, at: found[index]?.at ?? 0 }));
}

export function numberTargets(
  targets: Target[],
  text: string,
  masked: string,
  context: RenderContext,
): { labels: Map<string, Label>; edits: Edit[] } {
  const { numbersSections, numbersByChapter, isQuarto, isBookdown, onWarning } = context;
  const labels = new Map<string, Label>();
  const sections = findSections(text, masked);
  for (const { id, number, html } of sections) {
    const word = wordFor("sec", "prefix", context);
    const title = textOfHtml(html).slice(number ? number.length + 1 : 0);
    if (numbersSections && number) labels.set(id, { id, number, word });
    else if (isQuarto || isBookdown)
      labels.set(id, { id, number: escapeMarkdown(title), word: "" });
  }
  const chapters = sections.filter(
    ({ level, number }) => numbersByChapter && level === 1 && number,
  );
  const counts = new Map<string, number>();
  const count = (key: string): number => counts.set(key, (counts.get(key) ?? 0) + 1).get(key) ?? 1;
  const numbers = new Map<number | undefined, string>();
  const edits = targets
    .toSorted((left, right) => left.at - right.at)
    .flatMap(({ kind, at, id, parentAt, show }) => {
      const whole = numbers.get(parentAt);
      const chapter = chapters.findLast((each) => each.at < at)?.number ?? "0";
      const prefix = chapters.length > 0 ? `${chapter}.` : "";
      const own = whole
        ? `(${String.fromCharCode(96 + count(`part of ${parentAt}`))})`
        : prefix + count(prefix + kind);
      const number = whole ? `${whole}\u00a0${own}` : own;
      numbers.set(at, number);
      if (id && labels.has(id)) onWarning?.(`the label ${id} is used more than once`, id);
      else if (id) labels.set(id, { id, number, word: wordFor(kind, "prefix", context) });
      return show(own, whole !== undefined);
    });
  return { labels, edits };
}
