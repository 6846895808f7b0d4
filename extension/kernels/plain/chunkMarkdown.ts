// Turns what a chunk gave into the Markdown that knitr writes for it.
import type { OutputItem, TablePage } from "../items";
import type { Figure } from "../kernel";
import { figureMarkdown } from "./figureMarkdown";
import { listOf, selectByIndex, type Options } from "./options";

/** `wrapped` is `text` broken to R's line width. */
type Condition = { kind: "message" | "warning" | "error"; text: string; wrapped: string };

export type Result =
  | { kind: "text" | "markdown"; text: string; table?: TablePage | null }
  | Condition
  | { kind: "plot"; content: Uint8Array }
  | { kind: "image"; path: string };

export type Item = Result | { kind: "source"; lines: string[] };

export interface ChunkStyle {
  label: string;
  engine: string;
  indent: string;
  options: Options;
  html: boolean;
}

/** Keeps `collapse` from joining the fences inside raw Markdown with those around it. */
const RAW_EDGE = "\0";

export function renderChunk(
  items: Item[],
  style: ChunkStyle,
): { markdown: string; figures: Figure[]; pieces: OutputItem[] } {
  const { options, label, html } = style;
  const shown = mergeNeighbours(arrange(items, options));
  const count = shown.filter(isFigure).length;
  const figures: Figure[] = [];
  let number = 0;
  const link = (path: string, linkOptions: Options): string =>
    options["fig.show"] === "hide"
      ? ""
      : figureMarkdown(path, linkOptions, { label, number, count, html });
  const parts = shown.map((item) => {
    if (isFigure(item)) number++;
    switch (item.kind) {
      case "source":
        return sourceBlock(item.lines, style);
      case "markdown":
        return RAW_EDGE + item.text + RAW_EDGE;
      case "text":
        if (options.results === "asis" || !item.text.trim()) return item.text;
        return outputBlock(item.text, "output", options);
      case "image":
        return link(item.path, withoutRetinaWidth(options));
      case "plot": {
        const path = `${String(options["fig.path"] ?? "")}${label}-${number}.${String(options.dev)}`;
        figures.push({ path, content: item.content });
        return link(path, options);
      }
      default:
        return outputBlock(item.wrapped, item.kind, options);
    }
  });
  const hidden = style.engine === "r" ? style.indent : "";
  if (!options.include) return { markdown: hidden, figures, pieces: [] };
  const pieces = shown.flatMap((item, index) => toPiece(item, parts[index] as string, options));
  return {
    markdown: tidy(parts.join(""), style),
    figures,
    pieces: pieces.filter(({ text }) => text.trim()),
  };
}

function toPiece(item: Item, markdown: string, options: Options): OutputItem[] {
  if (item.kind === "source") return [];
  if (item.kind === "plot") return [{ kind: "figure", text: markdown }];
  if (item.kind === "image") return [{ kind: "markdown", text: markdown }];
  const { kind, text } = item;
  if (item.kind !== "text") return [{ kind, text }];
  if (options.results === "asis") return [{ kind: "markdown", text }];
  return [item.table ? { kind: "table", text, table: item.table } : { kind: "text", text }];
}

function isFigure(item: Item): boolean {
  return item.kind === "plot" || item.kind === "image";
}

/** An image from a file keeps its own size. */
function withoutRetinaWidth(options: Options): Options {
  const width =
    (Number(options["fig.width"]) * Number(options.dpi)) / Number(options["fig.retina"]);
  return options["out.width"] === width ? { ...options, "out.width": null } : options;
}

function arrange(items: Item[], options: Options): Item[] {
  const sources: Item[] = items.filter((item) => item.kind === "source");
  const echoed = new Set(selectByIndex(sources, options.echo));
  let shown = items.filter((item) => item.kind !== "source" || echoed.has(item));
  const isPrinted = (item: Item): boolean =>
    item.kind === "text" || item.kind === "markdown" || item.kind === "image";
  if (options.results === "hide") shown = shown.filter((item) => !isPrinted(item));
  if (options.results === "hold") {
    const held: Item[] = [];
    for (const item of shown.filter(isPrinted)) {
      const last = held.at(-1);
      if (item.kind !== "text" || last?.kind !== "text") held.push({ ...item });
      else last.text += item.text;
    }
    shown = [...shown.filter((item) => !isPrinted(item)), ...held];
  }
  if (options["fig.show"] !== "hold") return shown;
  return [...shown.filter((item) => !isFigure(item)), ...shown.filter(isFigure)];
}

/** Joins adjacent source, repeats of one message or warning, and the parts of an unended message. */
function mergeNeighbours(items: Item[]): Item[] {
  const merged: Item[] = [];
  // knitr compares with the first of a kind until two neighbours differ, not with the one before.
  const compared: Record<string, string> = {};
  for (const item of items) {
    const last = merged.at(-1);
    if (item.kind === "source" && last?.kind === "source") {
      last.lines = last.lines.concat(item.lines);
      continue;
    }
    if (item.kind === "message" || item.kind === "warning") {
      const model = (compared[item.kind] ??= item.text);
      if (last?.kind === item.kind) {
        const isMessage = item.kind === "message";
        if (item.text === model || (isMessage && !model.endsWith("\n"))) {
          last.wrapped = isMessage ? (last.text += item.text) : `${last.wrapped}\n${item.wrapped}`;
          continue;
        }
        compared[item.kind] = item.text;
      }
    }
    merged.push({ ...item });
  }
  return merged;
}

function sourceBlock(lines: string[], { options, engine }: ChunkStyle): string {
  const isFilled = lines.map((line) => line.trim() !== "");
  if (!isFilled.includes(true)) return "";
  const strip = options["strip.white"] && engine === "r";
  const code = strip ? lines.slice(isFilled.indexOf(true), isFilled.lastIndexOf(true) + 1) : lines;
  const language = String(options.lang ?? (engine === "node" ? "javascript" : engine));
  return fenced(
    code.join("\n"),
    options,
    "source",
    options.highlight ? language.toLowerCase() : "text",
  );
}

function outputBlock(text: string, kind: string, options: Options): string {
  let body = text.replace(/\n{2,}$/, "\n").replace(/\n$/, "");
  if (options.comment)
    body = prefixLines(`${body.replace(/ +$/, "")}\n`, `${String(options.comment)} `).slice(0, -1);
  return fenced(body, options.collapse ? {} : options, kind);
}

function fenced(text: string, options: Options, kind: string, language?: string): string {
  const attributes = listOf(options[`attr.${kind}`]).map(String);
  const classes = listOf(options[`class.${kind}`]).flatMap((names) => String(names).split(/\s+/));
  if (language) classes.unshift(language);
  let fence = "```";
  while (text.includes(fence)) fence += "`";
  const dotted = classes.map((name) => name.replace(/^\.*/, "."));
  const braced = classes.length > 1 || attributes.length > 0;
  const info = braced
    ? `{${[...dotted, ...attributes].join(" ")}}`
    : classes.map((name) => ` ${name}`).join("");
  return `\n\n${fence}${info}\n${text}\n${fence}\n\n`;
}

function prefixLines(text: string, prefix: string): string {
  return prefix + text.replace(/\n(?!$)/g, () => `\n${prefix}`);
}

function tidy(markdown: string, { options, engine, indent }: ChunkStyle): string {
  let text = (options.collapse ? markdown : markdown.replaceAll(RAW_EDGE, ""))
    .replace(/\n{2,}(```| {4})/g, "\n\n$1")
    .replace(/\n+$/, "")
    .replace(/^\n+/, "\n");
  if (options.collapse) {
    const seam = new RegExp(`\\n(\`{3,})\\n+\\1((\\{\\.| )?${engine}[^\\n]*)?\\n`, "g");
    text = text.replace(seam, "\n").replaceAll(RAW_EDGE, "");
  }
  return indent ? prefixLines(text, indent) : text;
}
