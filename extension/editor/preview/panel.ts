import fs from "node:fs";
import path from "node:path";
import * as vscode from "vscode";
import { assetPath } from "../../../server/base/assets";
import { UserError } from "../../../server/base/errors";
import { isInside } from "../../../server/base/paths";
import type { Notebook } from "../../../server/document/model";
import type { RenderContext } from "../../markdown/context";
import { findPageOptions, renderContextOf } from "../../project/pageOptions";
import type { BlockView } from "../../run/results";
import type { NotebookSession } from "../../run/session";
import { editorFiles, revealLocation } from "../documents";
import { uriOf } from "../links";
import { showFailure } from "../messages";
import { throttle } from "../throttle";
import { EditorScroll } from "./editorScroll";
import type { Action, FromPreview, ToPreview } from "./messages";
import { diffPages, emptyPage } from "./patch";
import { lineOfPlace, placeOfLine } from "./places";
import { PreviewRenderer, type PreviewPage } from "./render";
import { previewShell } from "./shell";

interface PreviewListener {
  onFocusChange(): void;
  onClose(): void;
}

/** The webview beside a notebook's text. It shows the session's state and keeps none of its own. */
export class PreviewPanel {
  private readonly panel: vscode.WebviewPanel;
  private readonly rendering = throttle(60, () => this.render());
  private readonly renderer = new PreviewRenderer((image) => this.localImage(image));
  private readonly editorScroll: EditorScroll;
  /** What the webview holds. Absent until its script has loaded. */
  private shown?: PreviewPage;
  private pendingLine?: number;
  /** Where the text scrolled to while the preview could not follow. */
  private pendingTop?: number;

  constructor(
    private readonly uri: vscode.Uri,
    private readonly session: () => NotebookSession,
    listener: PreviewListener,
  ) {
    this.editorScroll = new EditorScroll(uri, (line) => this.follow(line));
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
    const trusting = vscode.workspace.onDidGrantWorkspaceTrust(() => this.refresh());
    this.panel.onDidDispose(() => {
      trusting.dispose();
      this.rendering.dispose();
      this.editorScroll.dispose();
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

  private get lineCount(): number {
    return this.session().notebook.document.blocks.at(-1)?.endLine ?? 1;
  }

  private receive(message: FromPreview): void {
    if (message.type === "ready") {
      this.shown = emptyPage;
      this.pendingTop = this.editorScroll.topLine;
      return this.render();
    }
    const anchors = this.shown?.anchors ?? [];
    if (message.type === "scrolled") {
      const line = lineOfPlace(anchors, this.lineCount, message.place);
      if (line !== undefined) this.editorScroll.moveTo(line);
      return;
    }
    const view = anchors.find(({ id }) => id === message.anchor)?.view;
    if (view) this.act(message.action, message.index, view).catch(showFailure);
  }

  private async act(action: Action, index: number, view: BlockView): Promise<void> {
    const { block, error, isWaiting } = view;
    const call = error?.calls[index];
    const source = { file: this.uri.fsPath, line: block.startLine };
    if (action === "source") await revealLocation(source);
    else if (action === "error") await revealLocation(error?.location ?? source);
    else if (action === "call")
      await revealLocation((call && "call" in call && call.location) || source);
    else if (action === "plot")
      await vscode.commands.executeCommand("selvage.openPlot", this.uri, source.line, index);
    else if (isWaiting)
      await vscode.commands.executeCommand("selvage.runChunk", this.uri, source.line);
  }

  private render(): void {
    if (!this.shown || !this.panel.visible) return;
    const session = this.session();
    const page = this.renderer.render(
      session.notebook,
      session.views(),
      contextOf(session.notebook),
      vscode.workspace.isTrusted,
    );
    const patch = diffPages(this.shown, page);
    this.shown = page;
    if (patch) this.post({ type: "patch", ...patch });
    if (this.pendingTop) this.follow(this.pendingTop);
    const wanted = page.anchors.find(({ view }) => view.block.startLine === this.pendingLine);
    if (wanted) this.post({ type: "show", anchor: wanted.id });
    this.pendingLine = undefined;
  }

  private follow(line: number): void {
    this.pendingTop = line;
    if (!this.shown || !this.panel.visible) return;
    this.pendingTop = undefined;
    this.post({ type: "follow", place: placeOfLine(this.shown.anchors, this.lineCount, line) });
  }

  private localImage(image: string): string | undefined {
    const { document, project } = this.session().notebook;
    const folders = [path.dirname(document.file), project.outputDirectory, project.knitDirectory];
    // Merely looking at a network path would make Windows log in to that host.
    if (/^[\\/]{2}/.test(image)) return undefined;
    for (const folder of folders) {
      const file = path.resolve(folder, image);
      if (!fs.existsSync(file)) continue;
      const address = this.panel.webview.asWebviewUri(this.inWorkspace(file));
      return `${address.toString()}?modified=${fs.statSync(file).mtimeMs}`;
    }
    return undefined;
  }

  /** The webview loads only from the project, and from the workspace as the user spells it. */
  private inWorkspace(file: string): vscode.Uri {
    const { root, outputDirectory } = this.session().notebook.project;
    const isOwn = [root, outputDirectory].some((folder) => isInside(folder, file));
    return isOwn ? vscode.Uri.file(file) : uriOf(file);
  }

  private post(message: ToPreview): void {
    void this.panel.webview.postMessage(message);
  }
}

/** A bibliography that is missing or half typed leaves citations as they are written. */
function contextOf(notebook: Notebook): RenderContext {
  try {
    return renderContextOf(notebook, findPageOptions(notebook, editorFiles), editorFiles);
  } catch (error) {
    if (error instanceof UserError) return {};
    throw error;
  }
}
