import * as vscode from "vscode";
import { chunksOf } from "../../../server/document/parse";
import { loadRParser } from "../../../server/document/rParser";
import { helpsTyping } from "../neighbours";
import { throttle } from "../throttle";
import { formOf, notebookOf } from "./documents";

export function registerShading(): vscode.Disposable {
  const shade = (colour: string): vscode.TextEditorDecorationType =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: new vscode.ThemeColor(colour),
    });
  const body = shade("selvage.chunkBackground");
  const header = shade("selvage.chunkHeaderBackground");
  const painted = new WeakMap<vscode.TextEditor, string>();

  const paint = async (editor: vscode.TextEditor): Promise<void> => {
    const { document } = editor;
    const isOn = formOf(document) === "text" && helpsTyping(document);
    if (!isOn && !painted.has(editor)) return;
    await loadRParser();
    const picture = `${isOn} ${document.version}`;
    if (painted.get(editor) === picture) return;
    painted.set(editor, picture);
    const chunks = isOn ? chunksOf(notebookOf(document)) : [];
    const lines = (first: number, last: number): vscode.Range[] =>
      first > last ? [] : [new vscode.Range(first - 1, 0, last - 1, Number.MAX_SAFE_INTEGER)];
    editor.setDecorations(
      header,
      chunks.flatMap(({ startLine }) => lines(startLine, startLine)),
    );
    editor.setDecorations(
      body,
      chunks.flatMap(({ startLine, endLine }) => lines(startLine + 1, endLine)),
    );
  };

  const update = throttle(60, () => vscode.window.visibleTextEditors.forEach(paint));
  update.request();
  return vscode.Disposable.from(
    update,
    body,
    header,
    vscode.window.onDidChangeVisibleTextEditors(update.request),
    vscode.workspace.onDidChangeTextDocument(update.request),
    vscode.workspace.onDidOpenTextDocument(update.request),
    vscode.workspace.onDidChangeConfiguration(update.request),
    vscode.extensions.onDidChange(update.request),
  );
}
