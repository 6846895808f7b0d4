// The titles of works, capitalised as the author-date style has them.
import { escapeHtml } from "./html";

const SMALL_WORDS = new Set(
  "a about an and as at but by d de down for from in into nor of on onto or over so the till to up van via von with yet".split(
    " ",
  ),
);

/** A piece of a title. One that is `kept` has its capitals as the author wrote them. */
export interface Run {
  text: string;
  isKept?: boolean;
  isItalic?: boolean;
}

/** As HTML. BibTeX's capitals say nothing, so `lowers` takes them from small words. */
export function titleCase(runs: Run[], lowers: boolean): string {
  const whole = runs.map(({ text }) => text).join("");
  const kept = runs.flatMap(({ text, isKept }) =>
    Array.from({ length: text.length }, () => isKept),
  );
  const cased = whole.replace(/[\p{L}\d]+(?:['’.][\p{L}\d]+)*/gu, (word, at: number) => {
    if (kept[at] || /.\p{Lu}/u.test(word) || /^\p{Script=Greek}/u.test(word)) return word;
    const isFirst = /^\P{L}*$|[:.?!] +[“‘(]?$/u.test(whole.slice(0, at));
    const isLast = at + word.length === whole.length;
    const lower = word.toLowerCase();
    if (!isFirst && !isLast && SMALL_WORDS.has(lower)) return lowers ? lower : word;
    const capital = word.charAt(0).toUpperCase();
    return word.length > 1 || isFirst || lower === "a"
      ? (capital.length === 1 ? capital : word.charAt(0)) + word.slice(1)
      : word;
  });
  let position = 0;
  return runs
    .map(({ text, isItalic }) => {
      const html = escapeHtml(cased.slice(position, (position += text.length)));
      return isItalic && html ? `<em>${html}</em>` : html;
    })
    .join("")
    .replaceAll("</em><em>", "");
}
