import * as vscode from "vscode";
import { columnOf, isNotebook } from "./documents";
import { showFailure } from "./messages";
import { OpenNotebook } from "./openNotebook";
import { throttle } from "./throttle";

const inStore = /\/\.selvage(\/|$)/;
/** Written all through a run, and of no meaning until a record names it. */
const inStoreBulk = /\/\.selvage\/[^/]+\/(drafts|blobs\/|hashes|edited)/;

/** The window's notebooks. Each is opened when first run or previewed, and ends with its last tab. */
export class Notebooks {
  private readonly opened = new Map<string, OpenNotebook>();
  private readonly opening = new Map<string, Promise<OpenNotebook>>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly subscriptions: vscode.Disposable;

  constructor() {
    const update = throttle(100, () => this.all.forEach((notebook) => notebook.update()));
    // Not at once, since a tab that moves to another group closes before it opens.
    const sweep = throttle(500, () => this.closeUnseen());
    // For a build in a terminal. A session that is running looks at the cache when it ends.
    const followCache = throttle(1000, () => {
      for (const { session } of this.all) if (!session.busy) session.update().catch(showFailure);
    });
    const touched = ({ scheme, path }: vscode.Uri): void => {
      if (scheme !== "file" || path.includes("/.git/")) return;
      if (!inStore.test(path)) update.request();
      else if (!inStoreBulk.test(path)) followCache.request();
    };
    const watcher = vscode.workspace.createFileSystemWatcher("**/*");
    this.subscriptions = vscode.Disposable.from(
      update,
      sweep,
      followCache,
      watcher,
      watcher.onDidChange(touched),
      watcher.onDidCreate(touched),
      watcher.onDidDelete(touched),
      vscode.workspace.onDidChangeTextDocument(({ document }) => touched(document.uri)),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => touched(uri)),
      // The watcher does not see files outside the workspace.
      vscode.window.onDidChangeWindowState(update.request),
      vscode.window.tabGroups.onDidChangeTabs(sweep.request),
      vscode.window.tabGroups.onDidChangeTabGroups(sweep.request),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (!event.affectsConfiguration("selvage.r")) return;
        for (const notebook of this.all) notebook.followRSetting().catch(showFailure);
      }),
    );
  }

  get all(): OpenNotebook[] {
    return [...this.opened.values()];
  }

  /** The notebook whose preview or text has the focus. */
  get activeUri(): vscode.Uri | undefined {
    const previewed = this.all.find(({ preview }) => preview?.active);
    const uri = previewed?.uri ?? vscode.window.activeTextEditor?.document.uri;
    return uri && isNotebook(uri) ? uri : undefined;
  }

  find(uri: vscode.Uri | undefined): OpenNotebook | undefined {
    return uri && this.opened.get(uri.fsPath);
  }

  async open(uri: vscode.Uri): Promise<OpenNotebook> {
    const key = uri.fsPath;
    const known = this.opened.get(key) ?? this.opening.get(key);
    if (known) return known;
    const opening = OpenNotebook.open(uri, () => this.changed.fire());
    this.opening.set(key, opening);
    try {
      const notebook = await opening;
      this.opened.set(key, notebook);
      return notebook;
    } finally {
      this.opening.delete(key);
    }
  }

  async dispose(): Promise<void> {
    this.subscriptions.dispose();
    this.changed.dispose();
    await Promise.allSettled(this.all.map((notebook) => notebook.dispose()));
  }

  private closeUnseen(): void {
    for (const [key, notebook] of this.opened) {
      if (notebook.preview || columnOf(notebook.uri) !== undefined) continue;
      this.opened.delete(key);
      notebook.dispose().catch(showFailure);
      this.changed.fire();
    }
  }
}
