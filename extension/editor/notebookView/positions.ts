import * as vscode from "vscode";
import type { CellPlace } from "../../cells/model";
import { layoutOf } from "./serializer";

export function cellOf(document: vscode.TextDocument): vscode.NotebookCell | undefined {
  return vscode.workspace.notebookDocuments
    .flatMap((view) => view.getCells())
    .find((cell) => cell.document === document);
}

export function placeOf(cell: vscode.NotebookCell): CellPlace {
  return layoutOf(cell.notebook).places[cell.index]!;
}

export function toFilePosition(
  cell: vscode.NotebookCell,
  { line, character }: vscode.Position,
): vscode.Position {
  const { bodyStart, indents } = placeOf(cell);
  return new vscode.Position(bodyStart + line, character + (indents[line] ?? 0));
}

export interface CellRange {
  cell: vscode.NotebookCell;
  range: vscode.Range;
  /** False where the range takes in a fence or a gap, and so had to be moved into the cell. */
  isExact: boolean;
}

/** Undefined only for a notebook without cells. */
export function toCellRange(
  view: vscode.NotebookDocument,
  { start, end }: vscode.Range,
): CellRange | undefined {
  const { places } = layoutOf(view);
  const found = places.findIndex((place) => start.line < place.end);
  const index = found < 0 ? places.length - 1 : found;
  if (index < 0) return undefined;
  const cell = view.cellAt(index);
  const { bodyStart, indents } = places[index]!;
  const inCell = ({ line, character }: vscode.Position): vscode.Position => {
    if (line < bodyStart) return new vscode.Position(0, 0);
    const column = Math.max(character - (indents[line - bodyStart] ?? 0), 0);
    return cell.document.validatePosition(new vscode.Position(line - bodyStart, column));
  };
  const isExact = start.line >= bodyStart && end.line < bodyStart + indents.length;
  return { cell, range: new vscode.Range(inCell(start), inCell(end)), isExact };
}
