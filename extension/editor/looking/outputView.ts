// The panel that keeps what Ctrl+Enter gave.
import * as vscode from "vscode";
import type { Figure } from "../../kernels/kernel";
import { revealLocation } from "../documents";
import { showFailure } from "../messages";
import { throttle } from "../throttle";
import { BoundedList } from "./boundedList";
import { describeRun, type StatementRun } from "./outputEntry";
import type { OutputEntry, OutputRequest } from "./protocol";
import { loadPage } from "./shell";

const VIEW = "selvage.output";

export interface RunActions {
  openPlot(figure: Figure): void;
  interrupt(): void;
}

interface Kept extends RunActions {
  id: number;
  run: StatementRun;
  entry: OutputEntry;
  figures: Map<number, Figure>;
  bytes: number;
}

export class OutputView {
  private readonly kept = new BoundedList<Kept>({
    count: 100,
    bytes: 50e6,
    sizeOf: ({ bytes }) => bytes,
  });
  private readonly changed = new Set<number>();
  private readonly repaint = throttle(80, () => this.paint());
  private readonly provider: vscode.Disposable;
  private view?: vscode.WebviewView;
  private lastId = 0;

  constructor(extension: vscode.Uri) {
    const resolveWebviewView = (view: vscode.WebviewView): void => {
      this.view = view;
      view.onDidDispose(() => (this.view = undefined));
      view.onDidChangeVisibility(this.repaint.request);
      view.webview.onDidReceiveMessage((request: OutputRequest) => this.answer(request));
      loadPage(view.webview, extension, "output");
    };
    this.provider = vscode.window.registerWebviewViewProvider(
      VIEW,
      { resolveWebviewView },
      { webviewOptions: { retainContextWhenHidden: true } },
    );
  }

  /** Shows the view, and leaves the focus. Gives a function to call when `run` has changed. */
  add(run: StatementRun, actions: RunActions): () => void {
    const id = ++this.lastId;
    this.kept.put({ id, run, ...actions, ...describe(id, run) });
    this.repaint.request();
    if (!this.view) void vscode.commands.executeCommand(`${VIEW}.focus`, { preserveFocus: true });
    else if (!this.view.visible) this.view.show(true);
    return () => {
      this.changed.add(id);
      this.repaint.request();
    };
  }

  /** What still runs stays, or its result would have nowhere to go. */
  clear(): void {
    this.kept.remove(({ run }) => !run.result.isRunning);
    this.repaint.request();
  }

  dispose(): void {
    this.repaint.dispose();
    this.provider.dispose();
  }

  private paint(): void {
    for (const id of this.changed) {
      const kept = this.kept.find(id);
      if (kept) this.kept.put({ ...kept, ...describe(id, kept.run) });
    }
    this.changed.clear();
    if (!this.view?.visible) return;
    const { ids, changed } = this.kept.takeUpdate();
    void this.view.webview.postMessage({ ids, changed: changed.map(({ entry }) => entry) });
  }

  private answer(request: OutputRequest): void {
    if (request.kind === "ready") {
      this.kept.forgetSent();
      return this.paint();
    }
    const kept = this.kept.find(request.id);
    const figure = request.kind === "plot" && kept?.figures.get(request.part);
    const line = request.kind === "reveal" && kept?.run.selected.code[0];
    if (figure) kept?.openPlot(figure);
    if (line) revealLocation(line).catch(showFailure);
    if (request.kind === "interrupt" && kept?.run.result.isRunning) kept.interrupt();
  }
}

function describe(id: number, run: StatementRun): Pick<Kept, "entry" | "figures" | "bytes"> {
  const described = describeRun(id, run, vscode.workspace.isTrusted);
  const bytes = JSON.stringify(described.entry).length + (run.result.output?.markdown.length ?? 0);
  return { ...described, bytes };
}
