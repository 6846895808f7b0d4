import { placeOfLine, problemAt } from "./lines";
import type { CodeLine, Problem } from "./model";

// Unlike a dot in R's patterns, one in JavaScript's needs the s flag to match U+2028.
const chunkBegin = /^([\t >]*)(```+)[ \t\v\f]*\{([a-zA-Z0-9_]+)([ ,].*)?\}[ \t\v\f]*$/ds;
const chunkEnd = /^([\t >]*```+)[ \t\v\f]*$/;

export interface Header {
  indent: string;
  /** The indent and the backticks. */
  fence: string;
  engine: string;
  /** Where the text after the engine starts and ends in the line. */
  optionColumns: [number, number];
}

/** The lines of one block. Prose has no header. */
export interface Group {
  lines: CodeLine[];
  header?: Header;
  closed: boolean;
  /** See quarto/includes.ts. */
  isInclude?: true;
}

/** Divides lines into prose and chunks at exactly the places where knitr does. */
export function groupLines(lines: CodeLine[], problems: Problem[]): Group[] {
  const groups: Group[] = [];
  let start = 0;
  while (start < lines.length) {
    const header = readHeader(lines[start]!.text);
    let end = start + 1;
    let closed = false;
    if (header) ({ end, closed } = findChunkEnd(lines, start, header.fence, problems));
    else while (end < lines.length && !chunkBegin.test(lines[end]!.text)) end++;
    if (header && !closed) {
      const message = `This chunk has no closing ${header.fence.slice(header.indent.length)}`;
      problems.push(problemAt(placeOfLine(lines[start]!), "warning", "unclosed-fence", message));
    }
    groups.push({ lines: lines.slice(start, end), header, closed });
    start = end;
  }
  reportChunksInCodeBlocks(groups, problems);
  return groups;
}

/** A longer plain fence around a chunk looks as if it kept the chunk from running. It does not. */
function reportChunksInCodeBlocks(groups: Group[], problems: Problem[]): void {
  let open = "";
  for (const { header, lines } of groups) {
    if (!header) {
      for (const { text } of lines) {
        const [, backticks, info] = /^[\t >]*(```+)([^`]*)$/.exec(text) ?? [];
        if (!backticks) continue;
        if (!open) open = backticks;
        else if (backticks.length >= open.length && !info?.trim()) open = "";
      }
    } else if (open.length > header.fence.length - header.indent.length) {
      const message = `knitr runs this chunk; to only show it, open the block with ${open}{verbatim}`;
      problems.push(problemAt(placeOfLine(lines[0]!), "warning", "chunk-in-code-block", message));
    }
  }
}

function readHeader(text: string): Header | undefined {
  const match = chunkBegin.exec(text);
  if (!match) return undefined;
  const [, indent = "", backticks = "", engine = ""] = match;
  return { indent, fence: indent + backticks, engine, optionColumns: match.indices?.[4] ?? [0, 0] };
}

function findChunkEnd(
  lines: CodeLine[],
  start: number,
  fence: string,
  problems: Problem[],
): { end: number; closed: boolean } {
  // knitr does not note the fence of a chunk on the first line, so any fence closes that one.
  let acceptsAnyFence = start === 0;
  let matchFollows = false;
  for (let index = start + 1; index < lines.length; index++) {
    const line = lines[index]!;
    if (line.text.startsWith(`${fence}{`) && chunkBegin.test(line.text)) {
      return { end: index, closed: false };
    }
    if (acceptsAnyFence && chunkBegin.test(line.text)) {
      acceptsAnyFence = false;
      const message = "knitr fails on a header inside a chunk on line 1; add a blank line above it";
      problems.push(problemAt(placeOfLine(line), "warning", "nested-header", message));
    }
    const closing = chunkEnd.exec(line.text)?.[1];
    if (closing === undefined) continue;
    if (closing === fence || acceptsAnyFence) return { end: index + 1, closed: true };
    matchFollows ||= closesBeforeNextChunk(lines, index + 1, fence);
    if (matchFollows) continue;
    const message =
      `This fence does not match the one that opens the chunk on line ${start + 1}; ` +
      "newer versions of knitr stop here";
    problems.push(problemAt(placeOfLine(line), "warning", "mismatched-fence", message));
    return { end: index + 1, closed: true };
  }
  return { end: lines.length, closed: false };
}

function closesBeforeNextChunk(lines: CodeLine[], from: number, fence: string): boolean {
  for (let index = from; index < lines.length; index++) {
    const { text } = lines[index]!;
    if (!text.startsWith(fence)) continue;
    if (chunkEnd.exec(text)?.[1] === fence) return true;
    if (/^`*\{/.test(text.slice(fence.length))) return false;
  }
  return false;
}
