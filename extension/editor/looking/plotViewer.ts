// The window's one plot viewer, and the plots that it has been given.
import path from "node:path";
import * as vscode from "vscode";
import { dataAddress } from "../../cells/page";
import { Interrupted } from "../../kernels/kernel";
import type { PlotFormat } from "../../kernels/items";
import { checkTrust, showFailure } from "../messages";
import { throttle } from "../throttle";
import { BoundedList } from "./boundedList";
import { discard, hasFormat, type Plot } from "./plot";
import type { PlotRequest, PlotsUpdate } from "./protocol";
import { loadPage } from "./shell";

type Kept = Plot & { id: number };

export class PlotViewer {
  private readonly plots = new BoundedList<Kept>({
    count: 50,
    bytes: 500e6,
    // A page holds an image several times over, and a file is only on disk.
    sizeOf: ({ figure, file }) => 10 * figure.content.length + (file?.bytes ?? 0),
    onDrop: discard,
  });
  private readonly repaint = throttle(30, () => this.paint());
  private panel?: vscode.WebviewPanel;
  private shown?: number;
  private lastId = 0;
  private lastFolder?: vscode.Uri;

  constructor(private readonly extension: vscode.Uri) {}

  /** Makes it the newest plot and the one on show, in place of the same picture or of `replaced`. */
  add(plot: Plot, replaced?: number): number {
    this.plots.remove(
      ({ id, title, figure }) =>
        id === replaced ||
        (title === plot.title && Buffer.compare(figure.content, plot.figure.content) === 0),
    );
    const id = ++this.lastId;
    this.plots.put({ ...plot, id });
    this.show(id);
    return id;
  }

  /** Opens the viewer on one of these, with the others around it. */
  open(plots: Plot[], chosen: Plot): void {
    const index = plots.indexOf(chosen);
    const near = plots.slice(Math.max(index - 24, 0), index + 25);
    const ids = near.map((plot) => this.add(plot));
    const id = ids[near.indexOf(chosen)];
    this.show(this.plots.find(id)?.id ?? this.add(chosen));
    this.reveal({ preserveFocus: false });
  }

  reveal({ preserveFocus }: { preserveFocus: boolean }): void {
    if (this.panel) return this.panel.reveal(undefined, preserveFocus);
    const place = { viewColumn: vscode.ViewColumn.Two, preserveFocus };
    const panel = vscode.window.createWebviewPanel("selvage.plots", "Plots", place, {
      retainContextWhenHidden: true,
    });
    this.panel = panel;
    panel.iconPath = vscode.Uri.joinPath(this.extension, "media", "icons", "selvage.png");
    panel.onDidDispose(() => (this.panel = undefined));
    panel.webview.onDidReceiveMessage((request: PlotRequest) => {
      if (request.kind === "show") this.shown = request.id;
      else if (request.kind === "save") this.save(request.id, request.format).catch(report);
      else {
        this.plots.forgetSent();
        this.paint();
      }
    });
    loadPage(panel.webview, this.extension, "plots");
  }

  dispose(): void {
    this.repaint.dispose();
    this.panel?.dispose();
  }

  private show(id: number): void {
    this.shown = id;
    this.repaint.request();
  }

  private paint(): void {
    if (!this.panel) return;
    const { ids, changed } = this.plots.takeUpdate();
    const entries = changed.map(({ id, title, figure }) => ({
      ...{ id, title },
      address: dataAddress(figure.path, figure.content),
    }));
    const update: PlotsUpdate = { ids, changed: entries, shown: this.shown };
    void this.panel.webview.postMessage(update);
  }

  private async save(id: number, format: PlotFormat): Promise<void> {
    const plot = this.plots.find(id);
    if (!plot || !(hasFormat(plot, format) || checkTrust())) return;
    const name = format.toUpperCase();
    const folder = this.lastFolder ?? vscode.Uri.file(path.dirname(plot.stem));
    const target = await vscode.window.showSaveDialog({
      title: `Save plot as ${name}`,
      defaultUri: vscode.Uri.joinPath(folder, `${path.basename(plot.stem)}.${format}`),
      filters: { [name]: [format] },
    });
    if (!target) return;
    this.lastFolder = vscode.Uri.joinPath(target, "..");
    const title = `Drawing the plot as ${name}`;
    const content = hasFormat(plot, format)
      ? plot.figure.content
      : await vscode.window.withProgress(
          { location: vscode.ProgressLocation.Notification, title },
          () => plot.redraw(format),
        );
    await vscode.workspace.fs.writeFile(target, content);
    vscode.window.setStatusBarMessage(`Saved ${path.posix.basename(target.path)}`, 5000);
  }
}

function report(error: unknown): void {
  if (!(error instanceof Interrupted)) showFailure(error, "The plot was not saved. ");
}
