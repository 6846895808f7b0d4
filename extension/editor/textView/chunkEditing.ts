// Lines count from 1.
import type { Chunk, Document } from "../../../server/document/model";
import { chunksOf } from "../../../server/document/parse";

export interface Insertion {
  /** The lines go above this one, which may lie past the end of the text. */
  line: number;
  lines: string[];
  /** Where the cursor then belongs. */
  cursorLine: number;
}

/** In a chunk's code this splits the chunk; elsewhere it adds an empty one, at or below `line`. */
export function planChunk(document: Document, line: number, column: number): Insertion {
  const lines = document.text.split(/\r\n?|\n/);
  const chunk = chunksOf(document).find((each) => each.startLine <= line && line <= each.endLine);
  if (chunk?.code.some((code) => code.line === line)) {
    const isAfterCode = (lines[line - 1] ?? "").slice(chunk.indent.length, column).trim() !== "";
    const at = isAfterCode ? line + 1 : line;
    const fence = chunk.indent + (/`+/.exec(chunk.lines[0] ?? "")?.[0] ?? "```");
    const added = [fence, chunk.indent.trimEnd(), `${fence}{${chunk.engine}}`];
    const isEmpty = at > (chunk.code.at(-1)?.line ?? 0);
    return { line: at, lines: isEmpty ? [...added, chunk.indent] : added, cursorLine: at + 3 };
  }
  const frontMatter = document.text.slice(0, document.frontMatter?.span.end ?? 0).trimEnd();
  const anchor = Math.max(chunk?.endLine ?? line, frontMatter.split(/\r\n?|\n/).length);
  const isBlank = (number: number): boolean => !lines[number - 1]?.trim();
  const at = isBlank(anchor) ? anchor : anchor + 1;
  const above = isBlank(at - 1) ? [] : [""];
  return {
    line: at,
    lines: [...above, "```{r}", "", "```", ...(isBlank(at) ? [] : [""])],
    cursorLine: at + above.length + 1,
  };
}

/** The first line of code in the chunk after, or before, the one at `line`. */
export function neighbouringChunkLine(
  document: Document,
  line: number,
  direction: "next" | "previous",
): number | undefined {
  const chunks = chunksOf(document);
  const chunk: Chunk | undefined =
    direction === "next"
      ? chunks.find(({ startLine }) => startLine > line)
      : chunks.findLast(({ endLine }) => endLine < line);
  return chunk && (chunk.code[0]?.line ?? chunk.startLine);
}
