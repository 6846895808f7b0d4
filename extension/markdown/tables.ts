import type { MarkdownIt, StateBlock, StateCore, Token } from "markdown-it";
import { indentedLine, isIndentedCode, pushText, textOfLine } from "./blockLines";
import { contextOf } from "./context";
import { readTable, type Table } from "./tableKinds";

const captionPrefix = /^(?:[Tt]able)?:\s+/;

/** Captions as `kable` and pandoc write them, and a box in which a wide table scrolls. */
export function tables(markdown: MarkdownIt): void {
  markdown.block.ruler.at("table", readBlock);
  markdown.core.ruler.before("inline", "table_captions", (state) => {
    const { tokens } = state;
    for (let index = 0; index < tokens.length; index++) {
      if (tokens[index]?.type !== "table_open") continue;
      const end = tokens.findIndex((token, at) => at > index && token.type === "table_close");
      const start = [index - 3, end + 1].find((at) => isCaption(state, at));
      if (start === undefined) continue;
      // "Table:" between two tables is kable's caption of the second.
      const isNextTables = start > end && tokens[start + 3]?.type === "table_open";
      if (isNextTables && !tokens[start + 1]?.content.startsWith(":")) continue;
      const caption = tokens.splice(start, 3);
      for (const token of caption) {
        if (token.type === "inline") token.content = token.content.replace(captionPrefix, "");
        else Object.assign(token, { tag: "caption", type: `caption_${token.type}`, hidden: false });
      }
      if (start < index) index -= 3;
      tokens.splice(index + 1, 0, ...caption);
    }
  });
  markdown.renderer.rules.table_open = () => '<div class="selvage-table"><table>\n';
  markdown.renderer.rules.table_close = () => "</table></div>\n";
}

function isCaption({ tokens }: StateCore, index: number): boolean {
  return (
    tokens[index]?.type === "paragraph_open" && captionPrefix.test(tokens[index + 1]?.content ?? "")
  );
}

function readBlock(state: StateBlock, start: number, end: number): boolean {
  const [first, second] = [
    textOfLine(state, start),
    start + 1 < end ? textOfLine(state, start + 1) : "",
  ];
  if (!/^(--|\+[-=:])/.test(first) && !/^[|:\s]*-[-|:+\s]*$/.test(second)) return false;
  // Only the heading of a column that is aligned to the right may be indented as code is.
  if (
    /^(```|~~~|[>#] )/.test(first) ||
    isIndentedCode(state, start + Number(!/^[-+|]/.test(first)))
  )
    return false;
  const table = readTable((offset) => {
    const line = start + offset;
    if (line < end && state.isEmpty(line)) return "";
    const isWithin = line < end && state.sCount[line]! >= state.blkIndent;
    return isWithin ? expandTabs(indentedLine(state, line)) : undefined;
  });
  if (!table) return false;
  if (table.hasSpans)
    contextOf(state).onWarning?.("cells that span rows or columns are shown split", first);
  state.push("table_open", "table", 1);
  if (table.head.flat().some((cell) => cell.trim())) pushRows(state, table, "thead");
  if (table.rows.length > 0) pushRows(state, table, "tbody");
  state.push("table_close", "table", -1);
  state.line = start + table.lineCount;
  return true;
}

function expandTabs(line: string): string {
  return line.replace(/([^\t]*)\t|[^\t]+/g, (whole, text?: string) =>
    text === undefined ? whole : text + " ".repeat(4 - (text.length % 4)),
  );
}

function pushRows(state: StateBlock, table: Table, part: "thead" | "tbody"): void {
  const tag = part === "thead" ? "th" : "td";
  state.push(`${part}_open`, part, 1);
  for (const row of part === "thead" ? table.head : table.rows) {
    state.push("tr_open", "tr", 1);
    row.forEach((cell, column) => {
      const opening = (table.hasBlocks ? pushBlocks : pushText)(state, tag, tag, cell);
      const alignment = table.alignments[column];
      if (alignment) opening.attrSet("style", `text-align:${alignment}`);
    });
    state.push("tr_close", "tr", -1);
  }
  state.push(`${part}_close`, part, -1);
}

function pushBlocks(state: StateBlock, type: string, tag: string, content: string): Token {
  const opening = state.push(`${type}_open`, tag, 1);
  const blocks: Token[] = [];
  state.md.block.parse(content, state.md, state.env, blocks);
  for (const token of blocks) {
    token.hidden ||= blocks.length === 3 && token.type.startsWith("paragraph");
    token.level += state.level;
    state.tokens.push(token);
  }
  state.push(`${type}_close`, tag, -1);
  return opening;
}
