import path from "node:path";
import * as vscode from "vscode";
import { isHeader, splitOpening } from "../../cells/header";
import { setHeader } from "./commands";
import { placeOf, toCellRange } from "./positions";

/**
 * Turns the edits of files that are open as notebooks into edits of their cells. Throws for one
 * that reaches across cells.
 */
export function editInCells(
  edit: vscode.WorkspaceEdit,
  viewOf: (uri: vscode.Uri) => vscode.NotebookDocument | undefined,
): vscode.WorkspaceEdit {
  if (!edit.entries().some(([uri]) => viewOf(uri))) return edit;
  const mapped = new vscode.WorkspaceEdit();
  for (const [uri, edits] of edit.entries()) {
    const view = viewOf(uri);
    if (!view) {
      mapped.set(uri, edits);
      continue;
    }
    const refusal = new Error(`Open ${path.basename(uri.fsPath)} as text to make this change.`);
    const openings = new Map<vscode.NotebookCell, string>();
    // From the end, so that the columns of a header's earlier edits still hold.
    const ordered = edits.toSorted((left, right) => right.range.start.compareTo(left.range.start));
    for (const { range, newText } of ordered) {
      const found = toCellRange(view, range);
      if (!found) throw refusal;
      const { start, opening } = placeOf(found.cell);
      if (found.isExact) {
        const indent = splitOpening(opening ?? "").indent;
        const text = newText.replaceAll(`\n${indent}`, "\n");
        mapped.replace(found.cell.document.uri, found.range, text);
      } else if (opening && range.isSingleLine && range.start.line === start) {
        const line = openings.get(found.cell) ?? opening;
        const edited = line.slice(0, range.start.character) + newText;
        openings.set(found.cell, edited + line.slice(range.end.character));
      } else throw refusal;
    }
    for (const [cell, line] of openings) {
      const { header } = splitOpening(line);
      if (/[\r\n]/.test(line) || !isHeader(header)) throw refusal;
      setHeader(mapped, cell, header);
    }
  }
  return mapped;
}
