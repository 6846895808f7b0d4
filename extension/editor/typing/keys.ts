import * as vscode from "vscode";
import { loadRParser } from "../../../server/document/rParser";
import { registerHandlers } from "../commands";
import { cellOf } from "../notebookView/positions";
import { formOf, linesIn, notebookOf, rangeOf, regionsOf } from "./documents";
import { spaced, toggleComments, usualPipe } from "./edits";
import { regionAt, textOf } from "./regions";

const MAX_ATTEMPTS = 20;

export function registerTypingKeys(): vscode.Disposable {
  const inEditor = (action: (editor: vscode.TextEditor) => Promise<unknown>) => async () => {
    const editor = vscode.window.activeTextEditor;
    await loadRParser();
    if (editor) await action(editor);
  };
  void updateContext();
  return vscode.Disposable.from(
    registerHandlers({
      insertAssignment: inEditor((editor) => insertOperator(editor, "<-")),
      insertPipe: inEditor((editor) => insertOperator(editor, pipeFor(editor.document))),
      toggleComment: inEditor(toggleComment),
    }),
    vscode.window.onDidChangeActiveTextEditor(updateContext),
    vscode.window.onDidChangeTextEditorSelection(updateContext),
    vscode.workspace.onDidOpenTextDocument(updateContext),
  );
}

let place: string | undefined;

/** Outside R code the operators' keys keep their usual jobs, such as the dash on macOS. */
async function updateContext(): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const isOurs = editor && formOf(editor.document);
  if (isOurs) await loadRParser();
  if (editor !== vscode.window.activeTextEditor) return;
  const now = isOurs ? (isInR(editor) ? "r" : "other") : "";
  if (now !== place) void vscode.commands.executeCommand("setContext", "selvage.typingIn", now);
  place = now;
}

function isInR({ document, selection: { active } }: vscode.TextEditor): boolean {
  const form = formOf(document);
  if (form !== "text") return document.languageId === "r";
  if (regionAt(regionsOf(document), active.line + 1)) return true;
  const offset = document.offsetAt(active);
  return notebookOf(document)
    .blocks.flatMap((block) => (block.kind === "prose" ? block.inlines : []))
    .some(({ codeSpan }) => codeSpan.start <= offset && offset <= codeSpan.end);
}

function pipeFor(document: vscode.TextDocument): string {
  const setting = vscode.workspace.getConfiguration("selvage", document).get("pipe");
  if (setting === "|>" || setting === "%>%") return setting;
  const cells = cellOf(document)?.notebook.getCells();
  const documents = cells?.map((cell) => cell.document) ?? [document];
  return usualPipe(documents.flatMap(regionsOf).map(({ code }) => textOf(code)));
}

async function insertOperator(editor: vscode.TextEditor, operator: string): Promise<void> {
  const edits = editor.selections.map((selection) => {
    const { start, end } = selection;
    const before = editor.document.lineAt(start).text.slice(0, start.character);
    const after = editor.document.lineAt(end).text.slice(end.character);
    return { selection, text: spaced(operator, before, after) };
  });
  const apply = (): Thenable<boolean> =>
    editor.edit((edit) => {
      for (const { selection, text } of edits) {
        edit.delete(selection);
        edit.insert(selection.end, text);
      }
    });
  // The editor refuses an edit if more was typed meanwhile. That lies after a lone cursor's place.
  const canRetry = edits.length === 1 && editor.selection.isEmpty;
  for (let left = canRetry ? MAX_ATTEMPTS : 1; left > 0; left--) if (await apply()) return;
}

async function toggleComment(editor: vscode.TextEditor): Promise<unknown> {
  const { document } = editor;
  const selected = editor.selections.map(linesIn);
  const touches = (start: number, end: number): boolean =>
    selected.some(({ first, last }) => first <= end && start <= last);
  const regions = regionsOf(document).filter(({ startLine, endLine }) =>
    touches(startLine, endLine),
  );
  // VS Code knows the comments of Markdown, YAML and the other engines.
  if (!regions[0]) return vscode.commands.executeCommand("editor.action.commentLine");
  const lines = regions.flatMap(({ code }) => code).filter(({ line }) => touches(line, line));
  return editor.edit((edit) => {
    for (const change of toggleComments(lines)) {
      if (change.text) edit.insert(document.positionAt(change.start), change.text);
      else edit.delete(rangeOf(document, change));
    }
  });
}
