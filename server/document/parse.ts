import { groupLines, type Group, type Header } from "./fences";
import { readFrontMatter } from "./frontMatter";
import { readCommaOptions } from "./headerOptions";
import { joinLines, sliceLine, splitLines } from "./lines";
import type { Block, Chunk, ChunkOption, CodeLine, Document, InlineCode, Problem } from "./model";
import { readPipeOptions } from "./pipeOptions";
import { readInclude, splitAtIncludes } from "./quarto/includes";

const KNITR_INLINE = /(?<!(?:^|\n)``)`r[ #]([^`]+)`/g;
/** r/quarto/inline.R has the same. */
const EITHER_INLINE = new RegExp(
  `${KNITR_INLINE.source}|${/(?<!`)`\{r\}[ \t]([^`]+)`/.source}`,
  "g",
);

export function isNotebookPath(file: string): boolean {
  return /\.[rq]md$/i.test(file);
}

export function isQuartoPath(file: string): boolean {
  return /\.qmd$/i.test(file);
}

/**
 * Never throws: what is wrong with the text becomes a problem. Needs `loadRParser`.
 * Quarto's syntax holds in a .qmd and in whatever it includes, but not in knitr's children.
 */
export function parseDocument(text: string, file: string, isQuarto = isQuartoPath(file)): Document {
  const problems: Problem[] = [];
  const knitrGroups = groupLines(splitLines(file, text), problems);
  const groups = isQuarto ? knitrGroups.flatMap(splitAtIncludes) : knitrGroups;
  // A byte-order mark alone still needs a block to lie in.
  if (text && !groups[0]) {
    groups.push({ lines: [{ file, line: 1, offset: text.length, text: "" }], closed: false });
  }
  let unnamedCount = 0;
  const included: string[] = [];
  const blocks = groups.map((group, index): Block => {
    const { lines, header } = group;
    const end = groups[index + 1]?.lines[0]!.offset ?? text.length;
    const base = {
      span: { start: index === 0 ? 0 : lines[0]!.offset, end },
      startLine: lines[0]!.line,
      endLine: lines.at(-1)!.line,
      lines: lines.map((line) => line.text),
    };
    if (group.isInclude) return { ...readInclude(lines[0]!, included), ...base };
    if (!header) return { kind: "prose", ...base, inlines: findInlineCode(lines, isQuarto) };
    const chunk = readChunk(group, header, problems);
    chunk.label ||= `unnamed-chunk-${++unnamedCount}`;
    return Object.assign(chunk, base);
  });
  const first = groups[0];
  const frontMatter = first && !first.header ? readFrontMatter(first.lines, problems) : undefined;
  problems.sort((left, right) => left.span.start - right.span.start);
  return { file, text, ...(frontMatter && { frontMatter }), blocks, problems };
}

/** Those with a fence, which leaves out includes. */
export function chunksOf(document: Document): Chunk[] {
  return document.blocks.filter(
    (block): block is Chunk => block.kind === "chunk" && !block.include,
  );
}

/** The option that counts: the last of its name. */
export function findOption(chunk: Pick<Chunk, "options">, name: string): ChunkOption | undefined {
  return chunk.options.findLast((option) => option.name === name);
}

function readChunk(
  { lines, closed }: Group,
  header: Header,
  problems: Problem[],
): Omit<Chunk, "span" | "startLine" | "endLine" | "lines"> {
  const { indent } = header;
  const optionText = trimCommas(sliceLine(lines[0]!, ...header.optionColumns));
  const inHeader = readCommaOptions(joinLines([optionText]), "header", problems);
  const body = lines.slice(1, closed ? -1 : undefined).map((line) => unindent(line, indent));
  const inBody = readPipeOptions(header.engine, body, problems);
  const options = [...inHeader.options, ...inBody.options];
  const label = inBody.label ?? inHeader.label;
  const named = findOption({ options }, "engine")?.value;
  const engine = typeof named === "string" ? named : header.engine;
  return {
    kind: "chunk",
    engine: engine === "R" ? "r" : engine,
    label: label?.text ?? "",
    ...(label && { labelSpan: label.span }),
    indent,
    closed,
    options,
    code: inBody.code,
  };
}

function trimCommas(line: CodeLine): CodeLine {
  const start = /^\s*,*\s*/.exec(line.text)![0].length;
  const kept = line.text.trimEnd().replace(/,+$/, "").trimEnd();
  return sliceLine(line, start, kept.length);
}

/** knitr removes the indent, and then the indent without its trailing space. */
function unindent(line: CodeLine, indent: string): CodeLine {
  for (const prefix of [indent, indent.trimEnd()]) {
    if (prefix && line.text.startsWith(prefix)) line = sliceLine(line, prefix.length);
  }
  return line;
}

function findInlineCode(lines: CodeLine[], isQuarto: boolean): InlineCode[] {
  if (!lines.some(({ text }) => text.includes("`r") || text.includes("`{r}"))) return [];
  const excerpt = joinLines(lines);
  return [...excerpt.text.matchAll(isQuarto ? EITHER_INLINE : KNITR_INLINE)].map((match) => {
    const [start, end] = [match.index, match.index + match[0].length];
    const { span, line } = excerpt.place({ start, end });
    const code = match[1] ?? match[2]!;
    const codeSpan = { start: span.start + match[0].length - code.length - 1, end: span.end - 1 };
    return { span, codeSpan, line, code, ...(match[1] === undefined && { isEscaped: true }) };
  });
}
