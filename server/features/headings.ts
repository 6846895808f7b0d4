import { splitLines } from "../document/lines";
import type { CodeLine, Document, Span } from "../document/model";

export interface Heading {
  level: number;
  title: string;
  line: number;
  span: Span;
}

/** Markdown's headings, outside front matter, chunks, code blocks and comments. */
export function findHeadings({ file, text, blocks, frontMatter }: Document): Heading[] {
  const lines = splitLines(file, text);
  const headings: Heading[] = [];
  const add = (level: number, written: string, { line, offset, text }: CodeLine): void => {
    const title = written
      .replace(/\{[^{}]*\}\s*$/, "")
      .trimEnd()
      .replace(/\s#+$/, "")
      .trim();
    if (title)
      headings.push({ level, title, line, span: { start: offset, end: offset + text.length } });
  };
  let fence: string | undefined;
  let isInComment = false;
  for (const block of blocks) {
    if (block.kind === "chunk") continue;
    let paragraph: CodeLine[] = [];
    for (const line of lines.slice(block.startLine - 1, block.endLine)) {
      if (line.offset < (frontMatter?.span.end ?? 0)) continue;
      const [only, second] = paragraph;
      const before = paragraph;
      paragraph = [];
      const marks = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line.text)?.[1];
      const hashes = /^#{1,6}(?=\s)/.exec(line.text)?.[0];
      if (fence) {
        if (marks?.startsWith(fence) && line.text.trim() === marks) fence = undefined;
      } else if (isInComment || /^\s*<!--/.test(line.text)) {
        isInComment = !line.text.includes("-->");
      } else if (marks) {
        fence = marks;
      } else if (hashes) {
        add(hashes.length, line.text.slice(hashes.length), line);
      } else if (only && !second && /^(=+|-+)\s*$/.test(line.text)) {
        add(line.text.startsWith("=") ? 1 : 2, only.text, only);
      } else if (line.text.trim()) {
        paragraph = [...before.slice(0, 1), line];
      }
    }
  }
  return headings;
}
