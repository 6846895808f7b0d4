// `{{< include _part.qmd >}}` is a block of its own: a chunk that has only a child.
import path from "node:path";
import type { Group } from "../fences";
import { findFrontMatterLines } from "../frontMatter";
import type { Chunk, CodeLine, Notebook } from "../model";

const INCLUDE_LINE = /^\s*\{\{< +include +(?:"([^"]+)"|'([^']+)'|([^\s"']+)) +>\}\}\s*$/i;

/** Undefined unless the line holds an include and nothing else. */
export function includedName(line: string): string | undefined {
  const [, double, single, bare] = INCLUDE_LINE.exec(line) ?? [];
  return double ?? single ?? bare;
}

/** Even in an included file, a path starts at the notebook's folder, or with / at the project's. */
export function includedFile({ document, execution }: Notebook, name: string): string {
  const folder = path.dirname(document.file);
  if (!name.startsWith("/")) return path.resolve(folder, name);
  return path.join(execution?.projectFile ? path.dirname(execution.projectFile) : folder, name);
}

/** Quarto includes in code blocks too, unless they say `shortcodes=false`. */
export function splitAtIncludes(group: Group, index: number): Group[] {
  if (group.header || !group.lines.some(({ text }) => text.includes("{{<"))) return [group];
  const frontMatterEnd = (index === 0 && findFrontMatterLines(group.lines)?.at(-1)?.line) || 0;
  const groups: Group[] = [];
  let literalFence: string | undefined;
  for (const line of group.lines) {
    if (!literalFence) literalFence = /^\s*(```+).*\bshortcodes\s*=\s*"?false/.exec(line.text)?.[1];
    else if (line.text.trim().startsWith(literalFence)) literalFence = undefined;
    const last = groups.at(-1);
    if (!literalFence && line.line > frontMatterEnd && includedName(line.text) !== undefined)
      groups.push({ lines: [line], closed: false, isInclude: true });
    else if (last && !last.isInclude) last.lines.push(line);
    else groups.push({ lines: [line], closed: false });
  }
  return groups;
}

/** `earlier` holds the names that the document has included so far, and gains this one. */
export function readInclude(
  { text, offset }: CodeLine,
  earlier: string[],
): Omit<Chunk, "span" | "startLine" | "endLine" | "lines"> {
  const name = includedName(text)!;
  const start = offset + text.lastIndexOf(name);
  const valueSpan = { start, end: start + name.length };
  earlier.push(name);
  const count = earlier.filter((other) => other === name).length;
  return {
    kind: "chunk",
    engine: "r",
    label: `include ${name}${count > 1 ? ` (${count})` : ""}`,
    include: name,
    indent: "",
    closed: false,
    options: [{ name: "child", nameSpan: valueSpan, valueSpan, syntax: "pipe", value: name }],
    code: [],
  };
}
