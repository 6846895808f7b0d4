// A result as Markdown for a hover. All that the code printed stays inside code fences.
import { Interrupted, type Figure } from "../../kernels/kernel";
import { isHtml, isOverLimit, itemsOf, LIMIT, type Result } from "./summary";

const PLOT_LIMIT = 6;
const PLOT_HEIGHT = 195;
const headings: Record<string, string> = { warning: "Warning", message: "Message", error: "Error" };

/** `addressOf` gives nothing for a figure that a hover cannot show. */
export function outputMarkdown(
  result: Result,
  addressOf: (figure: Figure) => string | undefined,
): string {
  const { error, isRunning, output } = result;
  const items = itemsOf(result);
  const isLive = isRunning || error !== undefined;
  const parts: string[] = [];
  if (error && !(error instanceof Interrupted)) {
    parts.push("**Error**", fenced(error.message.slice(0, LIMIT.characters)));
  }
  // First, since the end of a long hover is out of sight.
  if (isOverLimit(items)) {
    parts.push(`_The output is capped: this is only its ${isLive ? "end" : "start"}._`);
  }
  const figures = isLive ? [] : (output?.figures ?? []);
  const unshown = new Set(figures.slice(0, PLOT_LIMIT));
  const showPlots = (isDue: (figure: Figure) => boolean): void => {
    for (const figure of [...unshown].filter(isDue)) {
      unshown.delete(figure);
      const address = addressOf(figure);
      parts.push(
        address ? `![Plot](${address}|height=${PLOT_HEIGHT})` : "_A plot that is not an image._",
      );
    }
  };
  let { lines, characters } = LIMIT;
  for (const item of items) {
    if (item.kind === "figure") showPlots(({ path }) => item.text.includes(path));
    else if (isHtml(item)) parts.push("_HTML output: open the file as a notebook to see it._");
    else if (lines > 0 && characters > 0) {
      const text = item.text.trimEnd();
      const kept = isLive
        ? text.slice(-characters).split("\n").slice(-lines)
        : text.slice(0, characters).split("\n").slice(0, lines);
      lines -= kept.length;
      characters -= text.length;
      if (headings[item.kind]) parts.push(`**${headings[item.kind]}**`);
      if (text) parts.push(fenced(kept.join("\n")));
    }
  }
  showPlots(() => true);
  if (figures.length > PLOT_LIMIT) parts.push(`_${PLOT_LIMIT} of ${figures.length} plots._`);
  return parts.join("\n\n");
}

function fenced(text: string): string {
  const longest = Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length));
  const fence = "`".repeat(longest + 1);
  return `${fence}text\n${text}\n${fence}`;
}
