const printedLineLimit = 1000;
const printedCharacterLimit = 200_000;
const lineLengthLimit = 5000;
/** For everything, tables and `asis` text included. */
const lineLimit = 5000;
const htmlLimit = 4_000_000;

const cutNotice =
  '<p class="preview-notice">This output is too long to show in full. The published page has all of it.</p>';

/** A chunk's Markdown as HTML of a bounded size, with a note where it is cut. */
export function renderOutput(markdown: string, render: (markdown: string) => string): string {
  const { text, isCut } = shorten(markdown);
  const html = render(text);
  if (html.length > htmlLimit) return cutNotice + html.slice(0, htmlLimit);
  return isCut ? html + cutNotice : html;
}

/** Printed text is cut first, so that the code and plots after it still show. */
function shorten(markdown: string): { text: string; isCut: boolean } {
  const kept: string[] = [];
  let fence: { marks: string; isPrinted: boolean; isCut?: boolean } | undefined;
  let printedLines = 0;
  let printedCharacters = 0;
  let isCut = false;
  for (const line of markdown.split("\n")) {
    if (kept.length >= lineLimit) return { text: kept.join("\n"), isCut: true };
    const [, marks, info = ""] = /^ {0,3}(`{3,}|~{3,})([^`]*)$/.exec(line) ?? [];
    if (marks && !fence) {
      fence = { marks, isPrinted: !/^\s*(\w|\{\s*=)/.test(info) };
    } else if (fence && marks?.startsWith(fence.marks) && !info.trim()) {
      fence = undefined;
    } else if (fence?.isPrinted) {
      if (++printedLines > printedLineLimit || printedCharacters > printedCharacterLimit) {
        if (!fence.isCut) kept.push("…");
        isCut = fence.isCut = true;
        continue;
      }
      printedCharacters += Math.min(line.length, lineLengthLimit);
      if (line.length > lineLengthLimit) {
        kept.push(`${line.slice(0, lineLengthLimit)}…`);
        isCut = true;
        continue;
      }
    }
    kept.push(line);
  }
  return { text: kept.join("\n"), isCut };
}
