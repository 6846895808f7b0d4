import * as vscode from "vscode";

/** For this long after the preview moves the text, any scrolling of the text is its echo. */
const echoMilliseconds = 300;
/** A busy editor answers later, and its echo is then known by where it lands. */
const lateEchoMilliseconds = 2000;
const lateEchoLines = 3;

/** The text's half of scrolling together. It never reports a move that it made itself. */
export class EditorScroll {
  private readonly subscription: vscode.Disposable;
  private lastTop?: number;
  private moved = { line: 0, at: 0 };

  constructor(
    private readonly uri: vscode.Uri,
    onScroll: (line: number) => void,
  ) {
    this.subscription = vscode.window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => {
      if (textEditor !== this.editor) return;
      const line = this.topLine;
      if (line === undefined || line === this.lastTop) return;
      this.lastTop = line;
      if (!this.isEcho(line)) onScroll(line);
    });
    this.lastTop = this.topLine;
  }

  /** Undefined where the text is hidden, or the two do not scroll together. */
  get topLine(): number | undefined {
    const range = this.editor?.visibleRanges[0];
    return range && range.start.line + 1;
  }

  moveTo(line: number): void {
    const { editor } = this;
    if (!editor) return;
    this.moved = { line, at: Date.now() };
    const { document } = editor;
    const index = line <= 1 ? 0 : Math.min(line + marginOf(document), document.lineCount) - 1;
    editor.revealRange(new vscode.Range(index, 0, index, 0), vscode.TextEditorRevealType.AtTop);
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private get editor(): vscode.TextEditor | undefined {
    const settings = vscode.workspace.getConfiguration("selvage", this.uri);
    if (!settings.get("scrollPreviewWithEditor")) return undefined;
    return [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
      (editor) => editor?.document.uri.toString() === this.uri.toString(),
    );
  }

  private isEcho(line: number): boolean {
    const isNear = Math.abs(line - this.moved.line) <= lateEchoLines;
    return Date.now() - this.moved.at < (isNear ? lateEchoMilliseconds : echoMilliseconds);
  }
}

/** How many lines VS Code leaves above a line that it reveals at the top. */
function marginOf(document: vscode.TextDocument): number {
  const settings = vscode.workspace.getConfiguration("editor", document);
  const isSticky = settings.get("stickyScroll.enabled");
  const stickyLines = isSticky ? settings.get("stickyScroll.maxLineCount", 0) : 0;
  return Math.max(stickyLines, settings.get("cursorSurroundingLines", 0));
}
