import { knitrOptionName } from "../../document/headerOptions";
import type { Block, Chunk, Document } from "../../document/model";
import { isQuartoPath } from "../../document/parse";
import { labelCharacters, restOfLine, slotInCode, wordAt, type Slot } from "./slot";

const headerStart = /^[\t >]*```+[ \t]*\{(\w*)/;
const optionComment = /^[\t >]*(?:#|\/\/|--|\/\*|!|%%?|\*)\| ?/;
const showsItsText = /^(verbatim|embed|comment|asis|cat)$/;

/** The cursor's line, and the lines of its block above it. */
interface Position {
  text: string;
  offset: number;
  /** The cursor's line, up to the cursor. */
  before: string;
  above: string[];
  isQuarto: boolean;
}

/** Goes by the text before the cursor, since a half-typed header is still prose to knitr. */
export function slotInNotebook(document: Document, offset: number): Slot | undefined {
  const { text, blocks, frontMatter } = document;
  if (frontMatter && offset < frontMatter.span.end) return undefined;
  const block = blocks.findLast(({ span }) => span.start <= offset);
  const above = text
    .slice(block?.span.start ?? 0, offset)
    .replace(/^\uFEFF/, "")
    .split(/\r\n?|\n/);
  const position = {
    text,
    offset,
    before: above.pop()!,
    above,
    isQuarto: isQuartoPath(document.file),
  };
  if (block?.kind !== "chunk") return slotInHeader(position) ?? slotInProse(position);
  if (block.include) return above.length > 0 ? slotInProse({ ...position, above: [] }) : undefined;
  if (above.length === 0) return slotInHeader(position);
  if (isClosedAbove(block, above.length + 1)) {
    return isClosedAbove(block, above.length) ? slotInProse({ ...position, above: [] }) : undefined;
  }
  return slotInChunk(block, position);
}

function isClosedAbove(block: Block, lineCount: number): boolean {
  return block.kind === "chunk" && block.closed && lineCount >= block.lines.length;
}

function slotInHeader({ text, offset, before }: Position): Slot | undefined {
  const start = headerStart.exec(before);
  if (!start) return undefined;
  const options = before.slice(start[0].length);
  if (!options) return { kind: "engine", span: wordAt(text, offset, /\w/) };
  if (!start[1] || !/^[ ,]/.test(options)) return undefined;
  const slot = slotInCode(text, offset, options, "header");
  return slot?.kind === "option" ? { ...slot, takesLabel: !options.includes(",") } : slot;
}

function slotInChunk(chunk: Chunk, position: Position): Slot | undefined {
  const { text, offset, before, above } = position;
  if (showsItsText.test(chunk.engine)) return undefined;
  if (headerStart.test(before)) return slotInHeader(position);
  const body = [...above.slice(1), before];
  if (body.every((line) => optionComment.test(line))) {
    const lines = body.map((line) => line.replace(optionComment, ""));
    if (/^[^:]*=/.test(lines[0]!)) return slotInCode(text, offset, lines.join("\n"), "header");
    return slotInYaml(chunk, lines, position);
  }
  const reference = /^[\t >]*<<([^>]*)$/.exec(before)?.[1];
  if (reference !== undefined) {
    const end = wordAt(text, offset, labelCharacters).end;
    return { kind: "reference", span: { start: offset - reference.length, end } };
  }
  return chunk.engine === "r" ? slotInCode(text, offset, body.join("\n")) : undefined;
}

function slotInYaml(chunk: Chunk, lines: string[], { text, offset }: Position): Slot | undefined {
  const line = lines.at(-1)!;
  const keyOf = (entry: string): string | undefined => /^([\w.-]+):/.exec(entry)?.[1];
  const word = wordAt(text, offset, labelCharacters);
  if (/^(\w[\w.-]*)?$/.test(line)) {
    const used = chunk.options
      .filter(({ nameSpan }) => nameSpan.start !== word.start)
      .map(({ name }) => name)
      .concat(lines.flatMap((entry) => keyOf(entry) ?? []).map(knitrOptionName));
    return { kind: "option", span: word, syntax: "yaml", used };
  }
  const value = /^(?:[\w.-]+:|\s*- )\s*(.*)$/.exec(line)?.[1];
  const key = lines.map(keyOf).findLast(Boolean);
  if (value === undefined || !key) return undefined;
  const expression = /^!(?:expr|r)\s+["']?(.*)$/.exec(value)?.[1];
  if (expression !== undefined) return slotInCode(text, offset, expression);
  const item = value.startsWith("[") ? value.slice(1).split(",").at(-1)!.trimStart() : value;
  const [, quote, typed] = /^(["'])?([^"'#\]]*)$/.exec(item) ?? [];
  if (typed === undefined) return undefined;
  const span = { start: offset - typed.length, end: word.end };
  return { kind: "value", span, syntax: "yaml", option: knitrOptionName(key), quote };
}

function slotInProse({ text, offset, before, above, isQuarto }: Position): Slot | undefined {
  const paragraph = [...above.slice(above.findLastIndex((line) => !line.trim()) + 1), before];
  const opening = isQuarto ? /(?<!`)`(?:r[ #]|\{r\}[ \t])([^`]*)$/ : /(?<!`)`r[ #]([^`]*)$/;
  const inline = opening.exec(paragraph.join("\n"))?.[1];
  if (inline !== undefined) return slotInCode(text, offset, inline);

  const [, indent, typed] = /^([\t ]*)(`*|chu(?:nk?)?)$/.exec(before) ?? [];
  const rest = restOfLine(text, offset);
  if (indent === undefined || !/^`*\s*$/.test(rest)) return undefined;
  const isInCodeBlock = above.filter((line) => /^[\t >]*```[^`]*$/.test(line)).length % 2 === 1;
  const earlier = above.join("\n");
  if (isInCodeBlock || earlier.lastIndexOf("<!--") > earlier.lastIndexOf("-->")) return undefined;
  const span = { start: offset - typed!.length, end: offset + rest.trimEnd().length };
  return { kind: "snippet", span, indent };
}
