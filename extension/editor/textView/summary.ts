// The words at the ends of a chunk's first and last lines.
import type { OutputItem } from "../../kernels/items";
import { Interrupted } from "../../kernels/kernel";
import { describeState, formatDuration } from "../../provenance/labels";
import { overwriteItems, overwriteLines } from "../../run/liveText";
import type { BlockView } from "../../run/results";

/** What a chunk or a selection gave. */
export type Result = Pick<BlockView, "output" | "liveText" | "error"> & { isRunning?: boolean };

/** The most that a hover shows. */
export const LIMIT = { lines: 200, characters: 20_000 };
const WIDTH = 80;

export function resultOf(view: BlockView): Result {
  return { ...view, isRunning: view.state === "running" };
}

export function describeStatus(view: BlockView): string {
  const { state, reason, milliseconds, isWaiting } = view;
  const hasTime =
    milliseconds !== undefined && ["fresh", "kept", "unverified", "stale"].includes(state);
  return [
    describeState(view),
    hasTime && formatDuration(milliseconds),
    isWaiting && "waits for a click",
    reason && shorten(reason.replaceAll("`", ""), 2 * WIDTH),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** While a run lasts, and once it has failed, the older output is not its result. */
export function itemsOf({ output, liveText, error, isRunning }: Result): OutputItem[] {
  if (!isRunning && !error) return overwriteItems(output?.items ?? []);
  return liveText ? [{ kind: "text", text: overwriteLines(liveText) }] : [];
}

export function isHtml({ kind, text }: OutputItem): boolean {
  return kind === "markdown" && /^\s*(<[a-z!]|`{3,}\s*\{=html\})/i.test(text);
}

export function isOverLimit(items: OutputItem[]): boolean {
  const texts = items.filter((item) => item.kind !== "figure" && !isHtml(item));
  const sum = (size: (text: string) => number): number =>
    texts.reduce((total, { text }) => total + size(text), 0);
  return (
    sum((text) => text.length) > LIMIT.characters ||
    sum((text) => text.trimEnd().split("\n").length) > LIMIT.lines
  );
}

/** One line. Empty where there is nothing to show. */
export function summarise(result: Result): string {
  const { error, isRunning, output } = result;
  const items = itemsOf(result);
  const capped = isOverLimit(items) && "output is capped";
  const join = (...parts: unknown[]): string => parts.filter(Boolean).join(" · ");
  if (error && !(error instanceof Interrupted)) return join(shorten(error.message), capped);
  if (error || isRunning) {
    const tail = items[0]?.text.slice(-1000).trimEnd() ?? "";
    return join(shorten(tail.split("\n").at(-1) ?? ""), capped);
  }
  const plots = output?.figures.length ?? 0;
  const main =
    items.findLast(({ kind }) => kind === "error") ??
    items.findLast(({ kind }) => kind === "text" || kind === "table" || kind === "markdown") ??
    (plots > 0 ? undefined : items.findLast(({ kind }) => kind === "message"));
  const warnings = items.filter(({ kind }) => kind === "warning").length;
  return join(
    main && summariseItem(main),
    plots && count(plots, "plot"),
    warnings && count(warnings, "warning"),
    capped,
  );
}

function summariseItem(item: OutputItem): string {
  if (item.kind === "table") {
    return `${count(item.table.rowCount, "row")} × ${count(item.table.columnCount, "column")}`;
  }
  if (isHtml(item)) return "HTML";
  const rows = item.kind === "markdown" ? item.text.match(/^\|.*\|$/gm) : null;
  if (rows && rows.length > 1) return `table of ${count(rows.length - 2, "row")}`;
  return shorten(
    item.text
      .slice(0, 2000)
      .trim()
      .replace(/\s*\n\s*/g, " ↵ "),
  );
}

function count(number: number, noun: string): string {
  return `${number.toLocaleString("en-GB")} ${noun}${number === 1 ? "" : "s"}`;
}

function shorten(text: string, width = WIDTH): string {
  const characters = [...text.slice(0, 2000).replace(/\s+/g, " ").trim()];
  return characters.length > width
    ? `${characters.slice(0, width - 1).join("")}…`
    : characters.join("");
}
