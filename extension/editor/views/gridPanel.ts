import type * as vscode from "vscode";
import type { DataView } from "../../run/dataView";
import { showFailure } from "../messages";
import { answerGrid } from "./gridAnswers";
import type { GridMessage, GridRequest } from "./protocol";
import { openPanel } from "./webview";

/** A tab with a grid, and the R behind it, which ends with the tab. */
export class GridPanel {
  readonly panel: vscode.WebviewPanel;
  private view?: Promise<DataView>;
  private notice = "";
  private isClosed = false;

  constructor(
    extension: vscode.Uri,
    name: string,
    private open: () => Promise<DataView>,
    { preserveFocus = false } = {},
  ) {
    // The editor's own search would see only the rows on screen.
    this.panel = openPanel(extension, "grid", name, { preserveFocus, enableFindWidget: false });
    const requests = this.panel.webview.onDidReceiveMessage(async (request: GridRequest) => {
      // A page that has just loaded has missed any notice.
      if (request.question.kind === "outline") this.post({ kind: "notice", text: this.notice });
      this.post(await answerGrid(() => (this.view ??= this.open()), request));
    });
    this.panel.onDidDispose(() => {
      this.isClosed = true;
      requests.dispose();
      this.release();
    });
  }

  /** Shows the table afresh, or another in its place. */
  reload(open = this.open): void {
    this.open = open;
    this.release();
    this.post({ kind: "changed" });
  }

  showNotice(text: string): void {
    if (text !== this.notice) this.post({ kind: "notice", text: (this.notice = text) });
  }

  private post(message: GridMessage): void {
    if (!this.isClosed) void this.panel.webview.postMessage(message);
  }

  private release(): void {
    // A failure to open has been shown in the grid.
    this.view?.then(
      (view) => view.dispose().catch(showFailure),
      () => undefined,
    );
    this.view = undefined;
  }
}
