// A notebook's lines as the editor shows them: in its text, or in the cells of the notebook view.
import * as vscode from "vscode";
import type { Sources } from "../../debug/breakpoints";
import { activeNotebookUri, columnOf, isNotebookView, notebookViewOf } from "../documents";
import { fileOf, uriOf } from "../links";
import { toCellRange, toFilePosition } from "../notebookView/positions";

const CELL_SCHEME = "vscode-notebook-cell:";

/** A cell is named by its address, and anything else by its path. */
export function editorSources(): Sources {
  // Stopping in a script brings that to the front, so the view in use is noted at the start.
  const startedInCells = activeNotebookUri()?.fsPath;
  return {
    toFile({ file, line }) {
      if (!file.startsWith(CELL_SCHEME)) return { file, line };
      const { fragment, path } = vscode.Uri.parse(file);
      const cell = vscode.workspace.notebookDocuments
        .filter(isNotebookView)
        .flatMap((view) => view.getCells())
        .find(({ document: { uri } }) => uri.fragment === fragment && uri.path === path);
      if (!cell) return undefined;
      const position = toFilePosition(cell, new vscode.Position(line - 1, 0));
      return { file: fileOf(cell.notebook.uri), line: position.line + 1 };
    },
    toShown({ file, line }) {
      const uri = uriOf(file);
      const prefersCells = uri.fsPath === startedInCells || columnOf(uri) === undefined;
      const view = prefersCells ? notebookViewOf(uri) : undefined;
      const found = view && toCellRange(view, new vscode.Range(line - 1, 0, line - 1, 0));
      if (!found) return { file: uri.fsPath, line };
      return { file: found.cell.document.uri.toString(), line: found.range.start.line + 1 };
    },
  };
}
