// A result as Markdown for a hover. All that the code printed stays inside code fences.
import type { CallRow } from "../../../server/base/callRow";
import { describeCalls } from "../../../server/base/errors";
import type { Location } from "../../../server/base/location";
import { Interrupted, type Figure } from "../../kernels/kernel";
import { isHtml, isOverLimit, itemsOf, LIMIT, type Result } from "./summary";

const PLOT_LIMIT = 6;
const PLOT_HEIGHT = 195;
const headings: Record<string, string> = { warning: "Warning", message: "Message", error: "Error" };

/** Where a hover's links lead. Without them it has no call stack, and its plots do not open. */
export interface OutputLinks {
  /** Paths are shown relative to this folder. */
  root: string;
  toCode(location: Location): string;
  /** `index` counts among the result's figures, from 0. */
  toPlot(index: number): string;
}

/** `addressOf` gives nothing for a figure that a hover cannot show. */
export function outputMarkdown(
  result: Result,
  addressOf: (figure: Figure) => string | undefined,
  links?: OutputLinks,
): string {
  const { error, isRunning, output } = result;
  const items = itemsOf(result);
  const isLive = isRunning || error !== undefined;
  const parts: string[] = [];
  if (error && !(error instanceof Interrupted)) {
    parts.push("**Error**", fenced(error.message.slice(0, LIMIT.characters)));
    if (links && error.calls.length > 0) {
      const rows = describeCalls(error, links.root).map((row) => `- ${callMarkdown(row, links)}`);
      parts.push("**Calls**, innermost first", rows.join("\n"));
    }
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
      const image = `![Plot](${address}|height=${PLOT_HEIGHT})`;
      const target = links?.toPlot(figures.indexOf(figure));
      if (!address) parts.push("_A plot that is not an image._");
      else parts.push(target ? `[${image}](${target} "Open the plot")` : image);
    }
  };
  let { lines, characters } = LIMIT;
  for (const item of items) {
    if (item.kind === "figure") showPlots(({ path }) => item.text.includes(path));
    else if (isHtml(item)) parts.push("_HTML output: see it in the preview or the notebook view._");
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

function callMarkdown({ call, note, location }: CallRow, links: OutputLinks): string {
  const words = note.replace(/\s/g, " ").replace(/[!-/:-@[-`{-~]/g, "\\$&");
  const place = location ? `[${words}](${links.toCode(location)})` : words && `_${words}_`;
  if (call === undefined) return place;
  const marks = backticksAround(call, 1);
  return `${marks} ${call} ${marks} ${place}`;
}

function fenced(text: string): string {
  const fence = backticksAround(text, 3);
  return `${fence}text\n${text}\n${fence}`;
}

function backticksAround(text: string, fewest: number): string {
  const runs = (text.match(/`+/g) ?? []).map(({ length }) => length + 1);
  return "`".repeat(Math.max(fewest, ...runs));
}
