import * as vscode from "vscode";
import { Interrupted } from "../../kernels/kernel";
import { notebookFilter, scriptFilter } from "../documents";
import { describeLook, type StatementRun } from "../looking/outputEntry";
import { throttle } from "../throttle";
import { trailingText } from "./marks";
import { outputMarkdown } from "./outputMarkdown";
import type { PlotFiles } from "./plotFiles";
import { summarise } from "./summary";

interface ShownRun {
  editor: vscode.TextEditor;
  /** The last line that ran, from 1. */
  line: number;
  run: StatementRun;
}

/** Shows the latest selection's result beside its code, until an edit or a change of editor. */
export class SelectionResultView {
  readonly repaint = throttle(60, () => this.paint());
  private latest?: ShownRun;
  private readonly type = vscode.window.createTextEditorDecorationType({});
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

  show(shown: ShownRun | undefined): void {
    if (!shown && !this.latest) return;
    this.latest = shown;
    this.repaint.request();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private paint(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const shown = this.latest?.editor === editor ? this.latest : undefined;
      const colour = shown?.run.result.error ? "editorError.foreground" : "textLink.foreground";
      editor.setDecorations(
        this.type,
        shown
          ? [trailingText(editor.document, shown.line, `→ ${describe(shown.run)}`, colour)]
          : [],
      );
    }
  }

  private hover(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): vscode.Hover | undefined {
    if (this.latest?.editor.document !== document) return undefined;
    const { line, run } = this.latest;
    if (!position.isEqual(document.lineAt(line - 1).range.end)) return undefined;
    const output = outputMarkdown(run.result, this.plots.addressOf);
    const markdown = new vscode.MarkdownString(`**Result of line ${line}**\n\n${output}`);
    return output ? new vscode.Hover(markdown, new vscode.Range(position, position)) : undefined;
  }
}

function describe({ result, looks }: StatementRun): string {
  if (result.error instanceof Interrupted) return "Interrupted";
  const look = looks.at(-1);
  return summarise(result) || (result.isRunning ? "Running" : look ? describeLook(look) : "Done");
}
