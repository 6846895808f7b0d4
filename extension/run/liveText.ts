import type { OutputItem } from "../kernels/items";

const LIMIT = 100_000;
const NOTICE = "[earlier output is not shown]\n";

/** Adds console text, and keeps only the end of a flood. Show it through `overwriteLines`. */
export function appendLiveText(text = "", more: string): string {
  const start = text.lastIndexOf("\n") + 1;
  const open = text.slice(start) + more;
  const end = open.lastIndexOf("\r");
  // What follows the last return stays apart, since the next text goes on from there.
  const settled = end < 0 ? open : overwriteLines(open.slice(0, end)) + open.slice(end);
  const all = text.slice(0, start) + settled;
  return all.length > 2 * LIMIT ? NOTICE + all.slice(-LIMIT) : all;
}

/** As a terminal shows it: after a carriage return, text is written over the start of its line. */
export function overwriteLines(text: string): string {
  if (!text.includes("\r")) return text;
  const overwrite = (line: string): string => {
    const shown: string[] = [];
    for (const pass of line.split("\r"))
      [...pass].forEach((character, column) => (shown[column] = character));
    return shown.join("");
  };
  return text
    .split("\n")
    .map((line) => (line.includes("\r") ? overwrite(line) : line))
    .join("\n");
}

/** The same for a chunk's output, where one progress bar may be printed by several statements. */
export function overwriteItems(items: OutputItem[]): OutputItem[] {
  if (!items.some(({ text }) => text.includes("\r"))) return items;
  const joined: OutputItem[] = [];
  for (const item of items) {
    const last = joined.at(-1);
    const goesOn =
      last?.kind === item.kind &&
      (item.kind === "text" || item.kind === "message") &&
      !last.text.endsWith("\n") &&
      (last.text.includes("\r") || item.text.includes("\r"));
    if (goesOn) last.text += item.text;
    else joined.push({ ...item });
  }
  return joined.map((item) => ({ ...item, text: overwriteLines(item.text) }));
}
