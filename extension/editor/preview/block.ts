import type { CallRow } from "../../../server/base/callRow";
import { describeCalls, displayLocation } from "../../../server/base/errors";
import type { Chunk, Notebook } from "../../../server/document/model";
import { Interrupted } from "../../kernels/kernel";
import { describeState, formatDuration, formatReason } from "../../provenance/labels";
import { overwriteLines } from "../../run/liveText";
import { isCurrent, type BlockView } from "../../run/results";

/** How much streamed text is shown, so that a chunk which prints without end stays cheap. */
const liveTextLimit = 20_000;

const runButton =
  '<button class="preview-run" data-action="run" title="Live mode leaves slow chunks for you to start">Run now</button>';

/** A chunk with its state, code and output; for prose, just the error of its inline code. */
export function renderBlock(
  notebook: Notebook,
  view: BlockView,
  /** The HTML of a `ShownChunk`. */
  body: string,
  presentCode?: string,
): string {
  const { state } = view;
  const isOld = showsOutput(view) && !isCurrent(view.state);
  // The style sheet hides the old code. The body itself stays, or a widget in it would load again.
  const hidesCode = presentCode !== undefined && hasSeparateCode(view, body);
  return [
    `<section class="preview-chunk" data-state="${state}">`,
    renderHeader(view),
    `<div class="preview-code">${presentCode ?? ""}</div>`,
    `<div class="preview-body${isOld ? " preview-old" : ""}${hidesCode ? " preview-no-code" : ""}">`,
    body,
    "</div>",
    renderLiveText(view),
    renderError(notebook, view),
    "</section>",
  ].join("");
}

/** False where a block of code may hold output too, as under `collapse=TRUE`. */
function hasSeparateCode({ output }: BlockView, body: string): boolean {
  return (output?.items ?? []).every(({ kind, text }) =>
    kind === "markdown"
      ? !/^\s*`{3,} *\w/m.test(text)
      : kind === "figure" || body.includes('<pre class="selvage-output'),
  );
}

function renderHeader(view: BlockView): string {
  const { block, state, reason, milliseconds } = view;
  const label = block.kind === "chunk" ? block.label : "inline code";
  let note = reason;
  if (state === "fresh" && milliseconds !== undefined) note = formatDuration(milliseconds);
  return [
    '<div class="preview-header">',
    `<button class="preview-label" data-action="source" title="Go to the source">${escapeHtml(label)}</button>`,
    note ? `<span class="preview-note">${formatReason(note, escapeHtml)}</span>` : "",
    `<span class="preview-state">${describeState(view)}</span>`,
    view.isWaiting ? runButton : "",
    "</div>",
  ].join("");
}

/** Old output stays while its chunk reruns, which keeps the page still, until new text comes. */
export function showsOutput({ output, state, liveText }: BlockView): boolean {
  return output !== undefined && state !== "failed" && !(state === "running" && liveText);
}

export function codeMarkdown(notebook: Notebook, chunk: Chunk): string {
  const resolved = notebook.chunks.find((each) => each.chunk === chunk);
  const [included] = (chunk.include && resolved?.children) || [];
  if (included) return included.text.slice(included.frontMatter?.span.end);
  const { code } = resolved ?? chunk;
  const text = code.map((line) => line.text).join("\n");
  if (!text.trim()) return "";
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  const language = chunk.engine === "node" ? "js" : chunk.engine.replace(/\W/g, "");
  return `${fence}${language}\n${text}\n${fence}`;
}

function renderLiveText({ state, liveText: printed = "" }: BlockView): string {
  const liveText = overwriteLines(printed);
  if (!liveText.trim() || (state !== "running" && state !== "failed")) return "";
  const notice = liveText.length > liveTextLimit ? "[Earlier output is not shown.]\n" : "";
  return `<pre class="preview-live" tabindex="0">${notice}${escapeHtml(liveText.slice(-liveTextLimit))}</pre>`;
}

function renderError({ project }: Notebook, { state, error }: BlockView): string {
  if (state !== "failed" || !error || error instanceof Interrupted) return "";
  const { location } = error;
  const place = location && displayLocation(location, project.root);
  const link = place ? `<button data-action="error">${escapeHtml(place)}</button>` : "";
  const rows = describeCalls(error, project.root).map(renderCall).join("");
  const calls = rows && `<div class="preview-calls">Calls, innermost first<ol>${rows}</ol></div>`;
  return `<div class="preview-error"><div role="alert">${link}<span>${escapeHtml(error.message)}</span></div>${calls}</div>`;
}

function renderCall({ call = "…", note, location }: CallRow, index: number): string {
  const words = escapeHtml(note);
  const place = location
    ? `<button data-action="call" data-index="${index}">${words}</button>`
    : words;
  return `<li><span>${escapeHtml(call)}</span> ${place}</li>`;
}

function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
