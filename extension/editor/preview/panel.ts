import fs from "node:fs";
import path from "node:path";
import * as vscode from "vscode";
import { assetPath } from "../../../server/document/assets";
import type { NotebookSession } from "../../run/session";
import { revealLocation } from "../documents";
import { showFailure } from "../messages";
import { throttle } from "../throttle";
import { figureKey, figureMediaType } from "./figures";
import type { FromPreview, ToPreview } from "./messages";
import { renderPreview } from "./render";
import { previewShell } from "./shell";

interface PreviewListener {
  onFocusChange(): void;
  onClose(): void;
}

/** The webview beside a notebook's text. It shows the session's state and keeps none of its own. */
export class PreviewPanel {
  private readonly panel: vscode.WebviewPanel;
  private readonly rendering = throttle(60, () => this.render());
  /** What the webview holds. Absent until its script has loaded. */
  private sent?: { html: string; figures: Set<string> };
  private pendingLine?: number;

  constructor(
    private readonly uri: vscode.Uri,
    private readonly session: () => NotebookSession,
    listener: PreviewListener,
  ) {
    const media = vscode.Uri.file(assetPath("media"));
    const { root, outputDirectory } = session().notebook.project;
    const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri);
    this.panel = vscode.window.createWebviewPanel(
      "selvage.preview",
      `Preview ${path.basename(uri.fsPath)}`,
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      {
        enableScripts: true,
        enableForms: false,
        enableFindWidget: true,
        retainContextWhenHidden: true,
        localResourceRoots: [
          media,
          vscode.Uri.file(root),
          vscode.Uri.file(outputDirectory),
          ...folders,
        ],
      },
    );
    this.panel.iconPath = vscode.Uri.file(assetPath("..", "media", "icons", "selvage.png"));
    const { webview } = this.panel;
    webview.onDidReceiveMessage((message: FromPreview) => this.receive(message));
    webview.html = previewShell(webview.cspSource, webview.asWebviewUri(media).toString());
    this.panel.onDidChangeViewState(() => {
      this.refresh();
      listener.onFocusChange();
    });
    this.panel.onDidDispose(() => {
      this.rendering.dispose();
      listener.onClose();
    });
  }

  get active(): boolean {
    return this.panel.active;
  }

  reveal(): void {
    this.panel.reveal(undefined, true);
  }

  refresh(): void {
    this.rendering.request();
  }

  /** Brings the chunk that starts at `line` into view. */
  scrollTo(line: number): void {
    this.pendingLine = line;
    this.refresh();
  }

  dispose(): void {
    this.panel.dispose();
  }

  private receive(message: FromPreview): void {
    if (message.type === "ready") {
      this.sent = { html: "", figures: new Set() };
      return this.render();
    }
    const view = this.session()
      .views()
      .find(({ block }) => block.startLine === message.line);
    if (!view) return;
    const error = message.target === "error" ? view.error?.location : undefined;
    revealLocation(error ?? { file: this.uri.fsPath, line: message.line }).catch(showFailure);
  }

  private render(): void {
    const { sent } = this;
    if (!sent || !this.panel.visible) return;
    const session = this.session();
    const views = session.views();
    const html = renderPreview(session.notebook, views, (image) => this.localImage(image));
    if (html !== sent.html) {
      const figures = views
        .flatMap(({ output }) => output?.figures ?? [])
        .map((figure) => ({
          key: figureKey(figure),
          mediaType: figureMediaType(figure),
          // A copy, since VS Code would send a Buffer as JSON.
          content: sent.figures.has(figureKey(figure)) ? undefined : new Uint8Array(figure.content),
        }));
      this.sent = { html, figures: new Set(figures.map(({ key }) => key)) };
      this.post({ type: "render", html, figures });
    }
    if (this.pendingLine) this.post({ type: "scroll", line: this.pendingLine });
    this.pendingLine = undefined;
  }

  private localImage(image: string): string | undefined {
    const { project } = this.session().notebook;
    const folders = [path.dirname(this.uri.fsPath), project.outputDirectory, project.knitDirectory];
    // Merely looking at a network path would make Windows log in to that host.
    if (/^[\\/]{2}/.test(image)) return undefined;
    for (const folder of folders) {
      const file = path.resolve(folder, image);
      if (!fs.existsSync(file)) continue;
      const address = this.panel.webview.asWebviewUri(vscode.Uri.file(file));
      return `${address.toString()}?modified=${fs.statSync(file).mtimeMs}`;
    }
    return undefined;
  }

  private post(message: ToPreview): void {
    void this.panel.webview.postMessage(message);
  }
}
