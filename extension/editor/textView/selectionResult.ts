import * as vscode from "vscode";
import { Interrupted } from "../../kernels/kernel";
import { notebookFilter, scriptFilter } from "../documents";
import { throttle } from "../throttle";
import { trailingText } from "./marks";
import { outputMarkdown } from "./outputMarkdown";
import type { PlotFiles } from "./plotFiles";
import { itemsOf, summarise, type Result } from "./summary";

export interface SelectionRun {
  editor: vscode.TextEditor;
  /** The last line that ran, from 1. */
  line: number;
  /** Where the cursor was left. */
  cursor: vscode.Position;
  result: Result;
}

/** Shows the latest selection's result beside its code, until an edit or a change of editor. */
export class SelectionResultView {
  private latest?: SelectionRun;
  private opensAtCursor = false;
  private readonly type = vscode.window.createTextEditorDecorationType({});
  private readonly repaint = throttle(60, () => this.paint());
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly plots: PlotFiles) {
    this.subscriptions = vscode.Disposable.from(
      this.type,
      this.repaint,
      vscode.languages.registerHoverProvider([notebookFilter, scriptFilter], {
        provideHover: (document, position) => this.hover(document, position),
      }),
      vscode.window.onDidChangeActiveTextEditor(() => this.show(undefined)),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document.uri.scheme === "file" && contentChanges.length > 0) this.show(undefined);
      }),
    );
  }

  show(run: SelectionRun | undefined): void {
    if (!run && !this.latest) return;
    this.latest = run;
    this.opensAtCursor = false;
    this.repaint.request();
  }

  /** A finished result that one line cannot hold opens by itself, if the user has not moved on. */
  update(run: SelectionRun, result: Result): void {
    run.result = result;
    this.repaint.request();
    if (run !== this.latest || result.isRunning || result.error) return;
    const items = itemsOf(result);
    const isLong = items.some(({ kind, text }) => kind !== "text" || text.trim().includes("\n"));
    if ((isLong || items.length > 1) && run.editor.selection.active.isEqual(run.cursor)) {
      this.opensAtCursor = true;
      void vscode.commands.executeCommand("editor.action.showHover", { focus: "noAutoFocus" });
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private paint(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const run = this.latest?.editor === editor ? this.latest : undefined;
      const colour = run?.result.error ? "editorError.foreground" : "textLink.foreground";
      editor.setDecorations(
        this.type,
        run ? [trailingText(editor.document, run.line, `→ ${describe(run.result)}`, colour)] : [],
      );
    }
  }

  private hover(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): vscode.Hover | undefined {
    const run = this.latest;
    if (run?.editor.document !== document) return undefined;
    const isAtCursor = this.opensAtCursor && position.isEqual(run.cursor);
    this.opensAtCursor = false;
    if (!isAtCursor && !position.isEqual(document.lineAt(run.line - 1).range.end)) return undefined;
    const output = outputMarkdown(run.result, this.plots.addressOf);
    const markdown = new vscode.MarkdownString(`**Result of line ${run.line}**\n\n${output}`);
    return output ? new vscode.Hover(markdown, new vscode.Range(position, position)) : undefined;
  }
}

function describe(result: Result): string {
  if (result.error instanceof Interrupted) return "Interrupted";
  return summarise(result) || (result.isRunning ? "Running" : "Done");
}
