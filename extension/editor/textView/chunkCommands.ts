import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { Document } from "../../../server/document/model";
import { parseDocument } from "../../../server/document/parse";
import { loadRParser } from "../../../server/document/rParser";
import { registerHandlers } from "../commands";
import { isNotebook } from "../documents";
import { neighbouringChunkLine, planChunk } from "./chunkEditing";

export function registerChunkCommands(): vscode.Disposable {
  const goTo = async (direction: "next" | "previous"): Promise<void> => {
    const [editor, document] = await activeText();
    const line = neighbouringChunkLine(document, editor.selection.active.line + 1, direction);
    if (line) moveCursor(editor, editor.document.lineAt(line - 1).range.start);
  };
  return registerHandlers({
    insertChunk,
    nextChunk: () => goTo("next"),
    previousChunk: () => goTo("previous"),
  });
}

export function moveCursor(editor: vscode.TextEditor, position: vscode.Position): void {
  editor.selection = new vscode.Selection(position, position);
  editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
}

async function insertChunk(): Promise<void> {
  const [editor, document] = await activeText();
  const cursor = editor.selection.active;
  const { line, lines, cursorLine } = planChunk(document, cursor.line + 1, cursor.character);
  const lead = line > editor.document.lineCount ? "\n" : "";
  const position = editor.document.validatePosition(new vscode.Position(line - 1, 0));
  if (await editor.edit((edit) => edit.insert(position, `${lead}${lines.join("\n")}\n`))) {
    const { lineNumber, firstNonWhitespaceCharacterIndex } = editor.document.lineAt(cursorLine - 1);
    moveCursor(editor, new vscode.Position(lineNumber, firstNonWhitespaceCharacterIndex));
  }
}

async function activeText(): Promise<[vscode.TextEditor, Document]> {
  await loadRParser();
  const editor = vscode.window.activeTextEditor;
  if (!editor || !isNotebook(editor.document.uri)) {
    throw new UserError("Put the cursor in the text of an .Rmd or .qmd file first.");
  }
  return [editor, parseDocument(editor.document.getText(), editor.document.uri.fsPath)];
}
