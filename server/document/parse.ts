import { groupLines, type Group, type Header } from "./fences";
import { readFrontMatter } from "./frontMatter";
import { readCommaOptions } from "./headerOptions";
import { joinLines, sliceLine, splitLines } from "./lines";
import type { Block, Chunk, ChunkOption, CodeLine, Document, InlineCode, Problem } from "./model";
import { readPipeOptions } from "./pipeOptions";

export function isNotebookPath(file: string): boolean {
  return /\.[rq]md$/i.test(file);
}

/** Never throws: what is wrong with the text becomes a problem. Needs `loadRParser`. */
export function parseDocument(text: string, file: string): Document {
  const problems: Problem[] = [];
  const groups = groupLines(splitLines(file, text), problems);
  // A byte-order mark alone still needs a block to lie in.
  if (text && !groups[0]) {
    groups.push({ lines: [{ file, line: 1, offset: text.length, text: "" }], closed: false });
  }
  let unnamedCount = 0;
  const blocks = groups.map((group, index): Block => {
    const { lines, header } = group;
    const end = groups[index + 1]?.lines[0]!.offset ?? text.length;
    const base = {
      span: { start: index === 0 ? 0 : lines[0]!.offset, end },
      startLine: lines[0]!.line,
      endLine: lines.at(-1)!.line,
      lines: lines.map((line) => line.text),
    };
    if (!header) return { kind: "prose", ...base, inlines: findInlineCode(lines) };
    const chunk = readChunk(group, header, problems);
    chunk.label ||= `unnamed-chunk-${++unnamedCount}`;
    return Object.assign(chunk, base);
  });
  const first = groups[0];
  const frontMatter = first && !first.header ? readFrontMatter(first.lines, problems) : undefined;
  problems.sort((left, right) => left.span.start - right.span.start);
  return { file, text, ...(frontMatter && { frontMatter }), blocks, problems };
}

export function chunksOf(document: Document): Chunk[] {
  return document.blocks.filter((block) => block.kind === "chunk");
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

function findInlineCode(lines: CodeLine[]): InlineCode[] {
  if (!lines.some((line) => line.text.includes("`r"))) return [];
  const excerpt = joinLines(lines);
  return [...excerpt.text.matchAll(/(?<!(?:^|\n)``)`r[ #]([^`]+)`/g)].map((match) => {
    const [start, end] = [match.index, match.index + match[0].length];
    const { span, line } = excerpt.place({ start, end });
    return { span, codeSpan: { start: span.start + 3, end: span.end - 1 }, line, code: match[1]! };
  });
}
