// A run of Ctrl+Enter, as the output view and the end of its line describe it.
import path from "node:path";
import type { Notebook } from "../../../server/document/model";
import { describeOutput } from "../../cells/describeOutput";
import type { OutputPart } from "../../cells/output";
import { dataAddress } from "../../cells/page";
import { Interrupted, type Figure } from "../../kernels/kernel";
import { formatDuration } from "../../provenance/labels";
import type { Look } from "../../run/looks";
import type { SelectedCode } from "../../run/selection";
import type { Result } from "../textView/summary";
import type { OutputEntry } from "./protocol";

export interface StatementRun {
  notebook: Notebook;
  selected: SelectedCode;
  result: Result;
  looks: Look[];
  /** What has to run before it. */
  awaited?: string;
  milliseconds?: number;
}

const LONGEST_CODE = 10_000;

export function describeLook(look: Look): string {
  return look.kind === "help"
    ? `Opened the help on ${look.topic}`
    : `Opened ${look.name} in a grid`;
}

/** `figures` gives the figure behind each part that is a plot. */
export function describeRun(
  id: number,
  run: StatementRun,
  isTrusted: boolean,
): { entry: OutputEntry; figures: Map<number, Figure> } {
  const { notebook, selected, result, looks } = run;
  const { error, isRunning, output } = result;
  const state = isRunning ? "running" : error ? "failed" : "fresh";
  const shown = describeOutput(notebook, { ...result, block: selected.chunk, state }, isTrusted);
  const notices = [...new Set(looks.map(describeLook))].slice(0, 10);
  if (error && run.awaited)
    notices.push(`This did not run, since ${run.awaited} above it did not finish`);
  const parts = [
    ...(shown?.parts ?? []),
    ...notices.map((text): OutputPart => ({ kind: "notice", text: `${text}.` })),
  ];
  const byAddress = new Map(
    output?.figures.map((figure) => [dataAddress(figure.path, figure.content), figure]),
  );
  const figures = new Map<number, Figure>();
  parts.forEach((part, index) => {
    const figure = part.kind === "image" && byAddress.get(part.address);
    if (figure) figures.set(index, figure);
  });
  const code = selected.code
    .map(({ text }) => text)
    .join("\n")
    .trim();
  const entry: OutputEntry = {
    ...{ id, parts, plots: [...figures.keys()] },
    code: code.length > LONGEST_CODE ? `${code.slice(0, LONGEST_CODE)}…` : code,
    place: placeOf(run),
    state: error instanceof Interrupted ? "interrupted" : state === "fresh" ? "done" : state,
    status: statusOf(run),
  };
  return { entry, figures };
}

export function placeOf({ selected }: StatementRun): string {
  const [first] = selected.code;
  return first ? `${path.basename(first.file)}:${first.line}` : "";
}

function statusOf({ result, awaited, milliseconds = 0 }: StatementRun): string {
  if (result.isRunning) return awaited ? `Running ${awaited} first` : "Running";
  return milliseconds >= 1000 ? formatDuration(milliseconds) : "";
}
