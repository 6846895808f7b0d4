// Where pandoc's paragraphs end, its underlined headings, and its line blocks.
import type { MarkdownIt, StateBlock } from "markdown-it";
import { hasText, indentedLine, isIndentedCode, pushText, textOfLine } from "./blockLines";
import { startsItem } from "./lists";

/** A heading, quote, rule, table or outermost list needs a blank line before it. */
const MAY_INTERRUPT = /^([`~:<$\\]|\[\^)/;

export function paragraphs(markdown: MarkdownIt): void {
  markdown.block.ruler.at("paragraph", readParagraph);
  markdown.block.ruler.at("lheading", readUnderlinedHeading);
  markdown.block.ruler.before("lheading", "line_block", readLineBlock);
  markdown.block.ruler.before("html_block", "inline_tag", readAfterInlineTag);
  markdown.block.ruler.before("hr", "metadata", skipMetadata);
}

function readParagraph(state: StateBlock, start: number, end: number): boolean {
  const { parentType } = state;
  const rules = state.md.block.ruler.getRules("paragraph");
  const interrupts = (line: number): boolean => {
    // A negative indent marks a quote's line that lacks its `>`.
    if (isIndentedCode(state, line) || state.sCount[line]! < 0) return false;
    const text = textOfLine(state, line);
    if (state.listIndent >= 0 && startsItem(text)) return true;
    if (/^<!--.*-->/.test(text)) return false;
    return MAY_INTERRUPT.test(text) && rules.some((rule) => rule(state, line, end, true));
  };
  state.parentType = "paragraph";
  let next = start + 1;
  while (next < end && !state.isEmpty(next) && !interrupts(next)) next++;
  const content = state.getLines(start, next, state.blkIndent, false);
  pushText(state, "paragraph", "p", content.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ""));
  Object.assign(state, { line: next, parentType });
  return true;
}

/** CommonMark would take these for HTML, and a comment that is never closed would hide all else. */
function readAfterInlineTag(state: StateBlock, start: number, end: number): boolean {
  const text = textOfLine(state, start);
  if (!text.startsWith("<")) return false;
  const isUnclosed = text.startsWith("<!--") && !state.src.includes("-->", state.bMarks[start]);
  const isInline = /^<(br|font|b|i|u|em|strong)\b[^<>]*>\s*$|^<!--((?!-->).)*-->\s*[\p{L}*]/iu.test(
    text,
  );
  return (isUnclosed || isInline) && readParagraph(state, start, end);
}

function readUnderlinedHeading(state: StateBlock, line: number, end: number): boolean {
  const rule = hasText(state, line + 1, end) && /^(=+|-+)\s*$/.exec(indentedLine(state, line + 1));
  if (!rule) return false;
  pushText(state, "heading", rule[0].startsWith("=") ? "h1" : "h2", textOfLine(state, line).trim());
  state.line = line + 2;
  return true;
}

function readLineBlock(state: StateBlock, start: number, end: number): boolean {
  const lines: string[] = [];
  let next = start;
  for (; hasText(state, next, end); next++) {
    const text = indentedLine(state, next);
    const [whole, indent = "", words = ""] = /^\|(?: ( *)(.*)|$)/.exec(text) ?? [];
    if (whole) lines.push("\u00a0".repeat(indent.length) + words.trimEnd());
    else if (lines.length > 0 && text.startsWith(" ")) lines.push(`${lines.pop()} ${text.trim()}`);
    else break;
  }
  if (lines.length === 0) return false;
  pushText(state, "line_block", "p", lines.join("<br>")).attrSet("class", "line-block");
  state.line = next;
  return true;
}

/** YAML further down, such as a child document's, is not prose. */
function skipMetadata(state: StateBlock, start: number, end: number): boolean {
  if (state.level > 0 || textOfLine(state, start).trimEnd() !== "---") return false;
  if (!hasText(state, start + 1, end) || !/^[\w-]+:(\s|$)/.test(indentedLine(state, start + 1)))
    return false;
  for (let line = start + 2; line < end; line++) {
    const text = indentedLine(state, line);
    if (/^(---|\.\.\.)\s*$/.test(text)) {
      state.line = line + 1;
      return true;
    }
    if (!/^([\w-]+:|[\s#-]|$)/.test(text)) break;
  }
  return false;
}
