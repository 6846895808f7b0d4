import { createHash, randomUUID } from "node:crypto";
import path from "node:path";
import { describeCalls, describeError, displayPath } from "../../server/base/errors";
import type { Block, CodeLine, Notebook } from "../../server/document/model";
import type { OutputItem } from "../kernels/items";
import { Interrupted, type BlockOutput } from "../kernels/kernel";
import { renderMarkdown } from "../markdown";
import { textOfHtml } from "../markdown/html";
import { overwriteItems, overwriteLines } from "../run/liveText";
import { isCurrent, type BlockView } from "../run/results";
import { languageOf } from "./header";
import type { CellOutput, OutputPart } from "./output";
import { dataAddress, fileAddress, pageParts } from "./page";

const TEXT_LIMIT = 20_000;
const HTML_LIMIT = 30_000_000;
const PART_LIMIT = 200;

type Parts = Pick<CellOutput, "parts" | "revision">;
const finished = new WeakMap<BlockOutput, Parts & { isTrusted: boolean }>();

/** What to show under a chunk's cell; undefined for nothing. */
export function describeOutput(
  notebook: Notebook,
  view: BlockView,
  isTrusted: boolean,
): CellOutput | undefined {
  const { block, state, output, liveText, reason } = view;
  const external = describeExternal(notebook, block);
  const isLive = state === "failed" || (state === "running" && liveText) || !output;
  const { parts, revision } = isLive
    ? liveParts(notebook, view)
    : finishedParts(notebook, output, isTrusted);
  if (!external && parts.length === 0) return undefined;
  if (isLive) return { external, parts, revision, isLive: true };
  if (isCurrent(state)) return { external, parts, revision };
  const outdated = state === "stale" ? `Stale${reason ? `: ${reason}` : ""}` : "Earlier output";
  return { external, parts, revision, outdated };
}

/** The code that a chunk runs and its first line from elsewhere, if it has any such line. */
export function externalCode(
  { chunks, document }: Notebook,
  block: Block,
): { code: CodeLine[]; first: CodeLine } | undefined {
  const code = chunks.find(({ chunk }) => chunk === block)?.code ?? [];
  const first = code.find(
    ({ file, line }) => file !== document.file || line < block.startLine || line > block.endLine,
  );
  return first && { code, first };
}

function describeExternal(notebook: Notebook, block: Block): CellOutput["external"] {
  const external = externalCode(notebook, block);
  if (!external || block.kind !== "chunk") return undefined;
  const code = external.code.map(({ text }) => text).join("\n");
  const longest = (code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = "`".repeat(longest + 1);
  return {
    source: `${displayPath(external.first.file, notebook.project.root)}:${external.first.line}`,
    html: renderMarkdown(`${fence}${languageOf(block.engine)}\n${code}\n${fence}`),
  };
}

function liveParts({ project }: Notebook, view: BlockView): Parts {
  const { error, state } = view;
  const liveText = overwriteLines(view.liveText ?? "");
  const parts: OutputPart[] = [];
  if (liveText.trim()) {
    if (liveText.length > TEXT_LIMIT) parts.push(notice("Earlier output is not shown."));
    parts.push({ kind: "text", text: liveText.slice(-TEXT_LIMIT) });
  }
  if (state === "failed" && error) {
    const text = describeError(error, project.root);
    parts.push(error instanceof Interrupted ? notice("Interrupted.") : { kind: "error", text });
    if (error.calls.length > 0)
      parts.push({ kind: "calls", rows: describeCalls(error, project.root) });
  }
  return { parts, revision: createHash("sha256").update(JSON.stringify(parts)).digest("hex") };
}

function finishedParts(notebook: Notebook, output: BlockOutput, isTrusted: boolean): Parts {
  const known = finished.get(output);
  if (known?.isTrusted === isTrusted) return known;
  const items = joinNeighbours(overwriteItems(output.items ?? []));
  const parts = items
    .slice(0, PART_LIMIT)
    .flatMap((item) => partsOf(item, notebook, output, isTrusted));
  if (items.length > PART_LIMIT) {
    parts.push(notice(`${items.length - PART_LIMIT} more outputs are not shown.`));
  }
  const made = { parts, revision: randomUUID(), isTrusted };
  finished.set(output, made);
  return made;
}

/** One table or one line is often printed in several calls. */
function joinNeighbours(items: OutputItem[]): OutputItem[] {
  const joined: OutputItem[] = [];
  for (const item of items) {
    const last = joined.at(-1);
    if (last?.kind === item.kind && ["text", "markdown"].includes(item.kind))
      last.text += item.text;
    else joined.push({ ...item });
  }
  return joined;
}

function partsOf(
  item: OutputItem,
  { document }: Notebook,
  { figures, htmlDependencies }: BlockOutput,
  isTrusted: boolean,
): OutputPart[] {
  const { kind, text } = item;
  if (kind === "table") return [{ kind, table: item.table }];
  if (kind !== "figure" && kind !== "markdown") {
    const hidden = text.length - TEXT_LIMIT;
    const shown: OutputPart = { kind, text: text.slice(0, TEXT_LIMIT) };
    if (hidden <= 0) return [shown];
    return [shown, notice(`${hidden.toLocaleString("en")} more characters are not shown.`)];
  }
  if (text.length > HTML_LIMIT) return [notice("This output is too large to be shown.")];
  const images: string[] = [];
  const html = renderMarkdown(text, {
    resolveImage(name) {
      const figure = figures.find((candidate) => candidate.path === name);
      const address = figure
        ? dataAddress(name, figure.content)
        : fileAddress(path.resolve(path.dirname(document.file), name));
      if (address) images.push(address);
      return address;
    },
  });
  if (kind === "markdown") return pageParts(html, htmlDependencies ?? [], isTrusted);
  if (images.length === 0) return [notice("This plot is in a format that cannot be shown here.")];
  return images.map((address) => ({ kind: "image", address, description: textOfHtml(html) }));
}

function notice(text: string): OutputPart {
  return { kind: "notice", text };
}
