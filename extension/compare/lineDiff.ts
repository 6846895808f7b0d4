import { structuredPatch } from "diff";

/** A rewrite of thousands of lines would take minutes to align. */
const MOST_EDITS = 2000;

/** Each line starts with `-`, `+` or a space; `…` stands between passages. Empty for equal texts. */
export function diffLines(before: string, after: string): string[] {
  if (before === after) return [];
  const ended = (text: string): string => text && `${text}\n`;
  const patch = structuredPatch("", "", ended(before), ended(after), "", "", {
    context: 2,
    maxEditLength: MOST_EDITS,
  });
  if (patch)
    return patch.hunks.flatMap(({ lines }, index) => (index > 0 ? ["…", ...lines] : lines));
  const marked = (sign: string, text: string): string[] =>
    (text ? text.split("\n") : []).map((line) => sign + line);
  return [...marked("-", before), ...marked("+", after)];
}

/** A chunk's Markdown without its echoed code, fences and figures. */
export function printedPart(markdown: string, code: string[]): string {
  const echoed = new Set(code.map((line) => line.trim()));
  let isSource = false;
  const lines = markdown.split("\n").filter((line) => {
    const info = /^[\s>]*`{3,}(.*)/.exec(line)?.[1];
    if (info !== undefined) isSource = info.trim() !== "" && !info.includes("=html");
    const isFigure =
      /^\s*(!\[.*\]\(.*\)(<!-- -->)?|<img .*>|<div class="figure".*|<\/div>)\s*$/.test(line);
    return info === undefined && line.trim() && !isFigure && !(isSource && echoed.has(line.trim()));
  });
  return lines.join("\n");
}
