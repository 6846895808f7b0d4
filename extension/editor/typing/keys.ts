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

let wasInR = false;

/** On macOS, Alt+- types a dash outside R code. No other key asks, since this lags the cursor. */
async function updateContext(): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const isOurs = editor && formOf(editor.document) === "text";
  if (isOurs) await loadRParser();
  if (editor !== vscode.window.activeTextEditor) return;
  const now = !!isOurs && isInR(editor);
  if (now !== wasInR) void vscode.commands.executeCommand("setContext", "selvage.inRCode", now);
  wasInR = now;
}

function isInR({ document, selection: { active } }: vscode.TextEditor): boolean {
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
  const { document, selections } = editor;
  const before = ({ line, character }: vscode.Position): string =>
    document.lineAt(line).text.slice(0, character);
  const insert = (ranges: readonly vscode.Range[]): Thenable<boolean> =>
    editor.edit((edit) => {
      for (const range of ranges) {
        const after = document.lineAt(range.end).text.slice(range.end.character);
        edit.delete(range);
        edit.insert(range.end, spaced(operator, before(range.start), after));
      }
    });
  const { start, isEmpty } = editor.selection;
  const typed = before(start).trimStart();
  if ((await insert(selections)) || selections.length > 1 || !isEmpty) return;
  // The editor refuses an edit if the text has moved on: more was typed, or the line was indented.
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const { text, firstNonWhitespaceCharacterIndex: indent } = document.lineAt(start.line);
    const place = start.with({ character: indent + typed.length });
    if (!text.startsWith(typed, indent) || (await insert([new vscode.Range(place, place)]))) return;
  }
}

async function toggleComment(editor: vscode.TextEditor): Promise<unknown> {
  const { document } = editor;
  const selected = editor.selections.map(linesIn);
  const touches = (start: number, end: number): boolean =>
    selected.some(({ first, last }) => first <= end && start <= last);
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const regions = regionsOf(document).filter((each) => touches(each.startLine, each.endLine));
    // VS Code knows the comments of Markdown, YAML and the other engines.
    if (!regions[0]) return vscode.commands.executeCommand("editor.action.commentLine");
    const lines = regions.flatMap(({ code }) => code).filter(({ line }) => touches(line, line));
    const isDone = await editor.edit((edit) => {
      for (const change of toggleComments(lines)) {
        if (change.text) edit.insert(document.positionAt(change.start), change.text);
        else edit.delete(rangeOf(document, change));
      }
    });
    if (isDone) return;
  }
}
