import * as vscode from "vscode";
import { UserError } from "../../server/base/errors";
import { hasTab, isNotebook } from "./documents";
import { showFailure } from "./messages";
import { OpenNotebook } from "./openNotebook";
import { onDidEndTask } from "./progress";
import { focusedFile, isCompanionActive, visibleFiles } from "./textView/tabs";
import { throttle } from "./throttle";

const inStore = /\/\.selvage(\/|$)/;
/** Written all through a run, and of no meaning until a record names it. */
const inStoreBulk = /\/\.selvage\/[^/]+\/(drafts|blobs\/|hashes|edited)/;

/** The window's notebooks. Each is opened when first seen, and ends with its last tab. */
export class Notebooks {
  private readonly opened = new Map<string, OpenNotebook>();
  private readonly opening = new Map<string, Promise<OpenNotebook>>();
  /** For a notebook that was run from a script: that script, whose tab stands in for its own. */
  private readonly scripts = new WeakMap<OpenNotebook, vscode.Uri>();
  private lastActive?: vscode.Uri;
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
    const follow = throttle(0, () => this.followEditors());
    follow.request();
    const watcher = vscode.workspace.createFileSystemWatcher("**/*");
    this.subscriptions = vscode.Disposable.from(
      update,
      sweep,
      followCache,
      follow,
      watcher,
      onDidEndTask(followCache.request),
      watcher.onDidChange(touched),
      watcher.onDidCreate(touched),
      watcher.onDidDelete(touched),
      vscode.workspace.onDidChangeTextDocument(({ document }) => touched(document.uri)),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => touched(uri)),
      vscode.workspace.onDidSaveTextDocument(({ uri }) => touched(uri)),
      vscode.workspace.onDidCloseNotebookDocument(({ uri }) => touched(uri)),
      vscode.window.onDidChangeVisibleTextEditors(follow.request),
      vscode.window.onDidChangeVisibleNotebookEditors(follow.request),
      vscode.window.onDidChangeActiveTextEditor(follow.request),
      vscode.window.onDidChangeActiveNotebookEditor(follow.request),
      vscode.window.tabGroups.onDidChangeTabs(follow.request),
      vscode.window.tabGroups.onDidChangeTabGroups(follow.request),
      // The watcher does not see files outside the workspace.
      vscode.window.onDidChangeWindowState(update.request),
      vscode.window.tabGroups.onDidChangeTabs(sweep.request),
      vscode.window.tabGroups.onDidChangeTabGroups(sweep.request),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (!["selvage.r", "selvage.page"].some((name) => event.affectsConfiguration(name))) return;
        for (const notebook of this.all) notebook.followSettings().catch(showFailure);
      }),
    );
  }

  get all(): OpenNotebook[] {
    return [...this.opened.values()];
  }

  /** The notebook whose text, cells or preview has the focus, or that a graph or grid was opened from. */
  get activeUri(): vscode.Uri | undefined {
    const previewed = this.all.find(({ preview }) => preview?.active);
    const uri = previewed?.uri ?? focusedFile();
    if (uri && isNotebook(uri)) return (this.lastActive = uri);
    return isCompanionActive() ? this.recentUri : undefined;
  }

  /** The last active notebook, while it stays open. */
  get recentUri(): vscode.Uri | undefined {
    return this.find(this.lastActive)?.uri;
  }

  /** Keeps a notebook's process for as long as `script` has a tab. */
  keepFor(notebook: OpenNotebook, script: vscode.Uri): void {
    this.scripts.set(notebook, script);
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
      this.changed.fire();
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

  private followEditors(): void {
    this.lastActive = this.activeUri ?? this.lastActive;
    for (const uri of visibleFiles().filter(isNotebook)) {
      // A file that cannot be read is reported when the user asks to run it.
      this.open(uri).catch((error: unknown) => error instanceof UserError || showFailure(error));
    }
    this.changed.fire();
  }

  private closeUnseen(): void {
    for (const [key, notebook] of this.opened) {
      const script = this.scripts.get(notebook);
      if (notebook.preview || hasTab(notebook.uri) || (script && hasTab(script))) continue;
      this.opened.delete(key);
      notebook.dispose().catch(showFailure);
      this.changed.fire();
    }
  }
}
