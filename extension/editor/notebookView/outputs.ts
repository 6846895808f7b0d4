import * as vscode from "vscode";
import { describeOutput } from "../../cells/describeOutput";
import type { CellOutput } from "../../cells/output";
import type { BlockView } from "../../run/results";
import type { NotebookSession } from "../../run/session";
import { viewsOfCells } from "./blocks";

const MIME_TYPE = "application/vnd.selvage.output+json";

interface Execution {
  task: vscode.NotebookCellExecution;
  isStarted: boolean;
}

/** Keeps the outputs of one notebook view in step with its session, whoever runs that. */
export class CellOutputs {
  /** VS Code lets outputs change only within an execution. Those of busy cells stay open. */
  private readonly executions = new Map<vscode.NotebookCell, Execution>();
  private readonly shown = new WeakMap<vscode.NotebookCell, string>();
  private showing: Promise<unknown> = Promise.resolve();
  private waiting?: NotebookSession;
  private isDisposed = false;

  constructor(
    private readonly view: vscode.NotebookDocument,
    private readonly controller: vscode.NotebookController,
  ) {}

  /** Calls that come while the editor is still taking in an earlier one count as one. */
  show(session: NotebookSession): void {
    const isPlanned = this.waiting !== undefined;
    this.waiting = session;
    if (isPlanned) return;
    this.showing = this.showing.then(() => this.showWaiting()).catch(console.error);
  }

  dispose(): void {
    this.isDisposed = true;
    for (const cell of this.executions.keys()) this.end(cell);
  }

  private async showWaiting(): Promise<void> {
    const session = this.waiting;
    this.waiting = undefined;
    if (!session || this.isDisposed) return;
    for (const cell of this.executions.keys()) if (cell.index < 0) this.end(cell);
    const views = viewsOfCells(this.view, session);
    const cells = this.view.getCells().filter(({ kind }) => kind === vscode.NotebookCellKind.Code);
    await Promise.all(cells.map((cell) => this.showCell(cell, views[cell.index], session)));
  }

  private async showCell(
    cell: vscode.NotebookCell,
    view: BlockView | undefined,
    { notebook }: NotebookSession,
  ): Promise<void> {
    const output = view && describeOutput(notebook, view, vscode.workspace.isTrusted);
    const key = output ? JSON.stringify([output.revision, output.outdated, output.external]) : "";
    const isBusy = view?.state === "queued" || view?.state === "running";
    // A cell that was moved or pasted is a new one, which brings its old output along.
    const isChanged = key !== (this.shown.get(cell) ?? (cell.outputs.length > 0 ? undefined : ""));
    const isCleared = isBusy && output !== undefined && cell.outputs.length === 0;
    if (isBusy || isChanged) {
      const execution = this.executions.get(cell) ?? {
        task: this.controller.createNotebookCellExecution(cell),
        isStarted: false,
      };
      this.executions.set(cell, execution);
      const isRunning = view?.state === "running";
      if (!execution.isStarted && (isRunning || isChanged || isCleared)) {
        execution.task.start(isRunning ? Date.now() : undefined);
        execution.isStarted = true;
      }
      if (isChanged || isCleared) {
        this.shown.set(cell, key);
        await replaceOutput(execution.task, output);
      }
    }
    if (!isBusy) this.end(cell);
  }

  /** Without a verdict: VS Code's tick would stay on a cell that has gone stale. */
  private end(cell: vscode.NotebookCell): void {
    this.executions.get(cell)?.task.end(undefined);
    this.executions.delete(cell);
  }
}

function replaceOutput(
  task: vscode.NotebookCellExecution,
  output: CellOutput | undefined,
): Thenable<void> {
  if (!output) return task.clearOutput();
  const item = vscode.NotebookCellOutputItem.json(output, MIME_TYPE);
  const [current] = task.cell.outputs;
  // In place where possible, so that a table keeps its page and nothing flickers.
  return current
    ? task.replaceOutputItems(item, current)
    : task.replaceOutput(new vscode.NotebookCellOutput([item]));
}
