import { SymbolKind } from "vscode-languageserver";
import { splitLines } from "../document/lines";
import type { Document, Span } from "../document/model";
import { chunksOf, isNotebookPath, parseDocument } from "../document/parse";
import { readSections } from "../document/sections";
import type { Workspace } from "../workspace/workspace";
import type { Feature, Fold, NamedPlace, OutlineItem } from "./feature";
import { findHeadings } from "./headings";
import { sectionsIn } from "./labels/occurrences";

/** A heading, chunk or section with the lines that it covers. */
interface Part extends Fold {
  name: string;
  detail?: string;
  kind: SymbolKind;
  /** Absent where the name is not written. */
  nameSpan?: Span;
}

/** The outline, workspace symbols and folding. */
export function outline(workspace: Workspace): Feature {
  const textOf = (file: string): string => workspace.files.read(file) ?? "";
  const documentOf = (file: string): Document => workspace.notebook(file).document;
  const isProse = (file: string): boolean => isNotebookPath(file) || !/\.\w+$/.test(file);
  const partsOf = (file: string): Part[] => {
    if (isNotebookPath(file)) return notebookParts(documentOf(file));
    if (isProse(file)) return notebookParts(parseDocument(textOf(file), file));
    const read = sectionsIn(workspace, file);
    return (read.length > 0 ? read : readSections(file, textOf(file)))
      .filter(({ label, startLine, endLine }) => label.trim() && startLine <= endLine)
      .map(({ label, labelSpan, startLine, endLine }) => ({
        name: label,
        kind: SymbolKind.Module,
        nameSpan: labelSpan,
        startLine,
        endLine,
      }));
  };
  return {
    outline: (file) => nest(partsOf(file), file, textOf(file)),
    folds(file) {
      const lines = splitLines(file, textOf(file));
      const folds: Fold[] = partsOf(file);
      const matter = isNotebookPath(file) ? documentOf(file).frontMatter?.span : undefined;
      const inMatter = matter
        ? lines.filter(({ offset }) => offset >= matter.start && offset < matter.end)
        : [];
      if (inMatter[0])
        folds.unshift({
          startLine: inMatter[0].line,
          endLine: inMatter[0].line + inMatter.length - 1,
        });
      return folds.flatMap(({ startLine, endLine }) => {
        while (endLine > startLine && !lines[endLine - 1]?.text.trim()) endLine--;
        return endLine > startLine ? [{ startLine, endLine }] : [];
      });
    },
    workspaceSymbols: () =>
      [
        ...workspace.notebooks().map(({ document }) => document.file),
        ...workspace.scriptFiles(),
      ].flatMap((file) =>
        partsOf(file).flatMap(({ name, kind, nameSpan: span, startLine: line }): NamedPlace[] =>
          span ? [{ name, kind, file, line, span, container: workspace.describe(file) }] : [],
        ),
      ),
  };
}

function notebookParts(document: Document): Part[] {
  const lastLine = document.blocks.at(-1)?.endLine ?? 1;
  const parts: Part[] = [];
  const open: { level: number; part: Part }[] = [];
  for (const { level, title, line, span } of findHeadings(document)) {
    while ((open.at(-1)?.level ?? 0) >= level) open.pop()!.part.endLine = line - 1;
    const part = {
      name: title,
      kind: SymbolKind.String,
      nameSpan: span,
      startLine: line,
      endLine: lastLine,
    };
    parts.push(part);
    open.push({ level, part });
  }
  for (const { label, engine, labelSpan, startLine, endLine } of chunksOf(document)) {
    const name = label.trim() || "chunk";
    parts.push({
      name,
      detail: engine,
      kind: SymbolKind.Module,
      nameSpan: labelSpan,
      startLine,
      endLine,
    });
  }
  return parts.sort((left, right) => left.startLine - right.startLine);
}

function nest(parts: Part[], file: string, text: string): OutlineItem[] {
  const lines = splitLines(file, text);
  const top: OutlineItem[] = [];
  const open: OutlineItem[] = [];
  for (const { startLine, endLine, nameSpan, ...part } of parts) {
    const [first, last] = [lines[startLine - 1], lines[endLine - 1]];
    if (!first || !last) continue;
    const span = { start: first.offset, end: last.offset + last.text.length };
    const item = {
      ...part,
      span,
      nameSpan: nameSpan ?? { ...span, end: span.start },
      children: [],
    };
    while (open.length > 0 && open.at(-1)!.span.end < span.end) open.pop();
    (open.at(-1)?.children ?? top).push(item);
    open.push(item);
  }
  return top;
}
