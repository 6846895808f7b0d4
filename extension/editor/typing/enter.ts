// VS Code's own rules for Enter see two lines, which is too few to tell where a pipeline began.
// Its formatting on type would need a setting that also wakes other extensions' formatters.
import * as vscode from "vscode";
import { loadRParser } from "../../../server/document/rParser";
import { helpsTyping } from "../neighbours";
import { formOf, regionsOf } from "./documents";
import { indentAfter } from "./indent";
import { regionAt, textOf } from "./regions";

export function registerIndent(): vscode.Disposable {
  /** The lines that Enter made and that still await their indent, counted from 0. */
  let waiting: { document: vscode.TextDocument; lines: number[] } | undefined;
  let isBusy = false;

  const note = ({ document, contentChanges, reason }: vscode.TextDocumentChangeEvent): void => {
    const [change, another] = contentChanges;
    if (!change || document !== vscode.window.activeTextEditor?.document) return;
    const { range, text } = change;
    if (another || reason || !range.isSingleLine) waiting = undefined;
    else if (/^\r?\n[ \t]*$/.test(text) && isWanted(document)) {
      const earlier = waiting?.document === document ? waiting.lines : [];
      const lines = [...earlier.filter((line) => line <= range.start.line), range.start.line + 1];
      waiting = { document, lines };
    } else if (text.includes("\n")) waiting = undefined;
  };

  const follow = async (event: vscode.TextEditorSelectionChangeEvent): Promise<void> => {
    const { textEditor: editor, selections } = event;
    if (isBusy || editor.document !== waiting?.document) return;
    // A line that came from the disk leaves a file clean. A cell is never marked as dirty.
    const isTyped = editor.document.isDirty || formOf(editor.document) === "cell";
    if (!isTyped || selections[0]?.active.line !== waiting.lines.at(-1)) {
      waiting = undefined;
      return;
    }
    isBusy = true;
    try {
      await loadRParser();
      while (waiting?.document === editor.document && waiting.lines[0] !== undefined) {
        const [line] = waiting.lines;
        const { version } = editor.document;
        // The editor refuses an edit if more was typed meanwhile; then it is worked out anew.
        const isOver = (await indentLine(editor, line)) || version === editor.document.version;
        if (isOver && waiting) waiting.lines = waiting.lines.filter((other) => other !== line);
      }
    } finally {
      waiting = undefined;
      isBusy = false;
    }
  };

  return vscode.Disposable.from(
    vscode.workspace.onDidChangeTextDocument(note),
    vscode.window.onDidChangeTextEditorSelection(follow),
  );
}

function isWanted(document: vscode.TextDocument): boolean {
  if (!formOf(document) || !helpsTyping(document)) return false;
  return vscode.workspace.getConfiguration("editor", document).get("autoIndent") !== "none";
}

/** False if the editor refused the edit. */
async function indentLine(editor: vscode.TextEditor, line: number): Promise<boolean> {
  const region = regionAt(regionsOf(editor.document), line + 1);
  if (!region) return true;
  const { text } = editor.document.lineAt(line);
  const present = (region.indent.includes(">") ? /^[\t >]*/ : /^[\t ]*/).exec(text)![0];
  if (/^[)\]}]/.test(text.slice(present.length))) return true;
  const above = textOf(region.code.filter((code) => code.line <= line));
  const indent = indentAfter(above, editor.options.insertSpaces ? "  " : "\t");
  const wanted = region.indent + (indent ?? "");
  if (indent === undefined || wanted === present) return true;
  const kept = wanted.startsWith(present) ? present : present.startsWith(wanted) ? wanted : "";
  return editor.edit(
    (edit) => {
      // A replacement would be left selected.
      if (kept !== present) edit.delete(new vscode.Range(line, kept.length, line, present.length));
      if (kept !== wanted)
        edit.insert(new vscode.Position(line, present.length), wanted.slice(kept.length));
    },
    { undoStopBefore: false, undoStopAfter: false },
  );
}
