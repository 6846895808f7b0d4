import * as vscode from "vscode";
import type { LanguageClient, Middleware } from "vscode-languageclient/node";
import { isNotebookView, notebookViewOf, tabsOf } from "../documents";
import { editInCells } from "./edits";
import { toCellRange } from "./positions";
import { layoutOf } from "./serializer";

/**
 * Gives the language server a notebook view's cells as the text of its file. Where a file is open
 * in both views, the server has the one that was last edited or asked about.
 */
export class ServerSync {
  /** The files for which the server has a view's text, and that text. */
  private readonly sent = new Map<string, string>();
  private readonly diagnostics = vscode.languages.createDiagnosticCollection("selvage-cells");
  private readonly markedCells = new Map<string, vscode.Uri[]>();
  private readonly subscriptions: vscode.Disposable[] = [this.diagnostics];
  private client?: LanguageClient;
  private version = 0;

  readonly middleware: Middleware = {
    didOpen: async (document, next) => {
      if (this.sent.delete(document.uri.toString())) this.notify("didClose", document.uri);
      await next(document);
      const view = notebookViewOf(document.uri);
      if (view?.isDirty) this.send(view);
    },
    didChange: async (event, next) => {
      const { document, contentChanges } = event;
      if (!this.sent.has(document.uri.toString())) return next(event);
      // The change is relative to a text that the server does not have.
      if (contentChanges.length > 0) this.handBack(document.uri);
    },
    didClose: async (document, next) => {
      const view = notebookViewOf(document.uri);
      if (view && this.sent.has(document.uri.toString())) return;
      await next(document);
      if (view) this.send(view);
    },
    handleDiagnostics: (uri, diagnostics, next) => {
      const view = notebookViewOf(uri);
      this.mark(uri, view && this.sent.has(uri.toString()) ? view : undefined, diagnostics);
      next(uri, this.viewOf(uri) ? [] : diagnostics);
    },
    provideRenameEdits: async (document, position, name, token, next) => {
      const edit = await next(document, position, name, token);
      return edit && editInCells(edit, this.viewOf);
    },
    provideCodeActions: async (document, range, context, token, next) => {
      const actions = await next(document, range, context, token);
      // These may create files, which an edit of cells could not carry along.
      for (const action of actions ?? []) {
        if (
          !("edit" in action) ||
          !action.edit?.entries().some(([uri]) => this.viewOf(uri)?.isDirty)
        )
          continue;
        action.edit = undefined;
        action.disabled = { reason: "Save the open notebooks first." };
      }
      return actions;
    },
  };

  /** The view that positions from the server refer to, unless a text tab shows the same. */
  readonly viewOf = (uri: vscode.Uri): vscode.NotebookDocument | undefined => {
    const view = this.sent.has(uri.toString()) ? notebookViewOf(uri) : undefined;
    const tabs = view ? tabsOf(uri) : [];
    const hasTextTab = tabs.some(({ input }) => input instanceof vscode.TabInputText);
    return view?.isDirty || (tabs.length > 0 && !hasTextTab) ? view : undefined;
  };

  start(client: LanguageClient): void {
    this.client = client;
    this.subscriptions.push(
      vscode.workspace.onDidOpenNotebookDocument((view) => this.send(view)),
      vscode.workspace.onDidChangeNotebookDocument(({ notebook, contentChanges, cellChanges }) => {
        const isEdit = cellChanges.some(({ document, metadata }) => document ?? metadata);
        if (isEdit || contentChanges.length > 0) this.send(notebook);
      }),
      vscode.workspace.onDidCloseNotebookDocument(({ uri }) => this.handBack(uri)),
    );
    for (const view of vscode.workspace.notebookDocuments) this.send(view);
  }

  send(view: vscode.NotebookDocument): void {
    if (!this.client || !isNotebookView(view)) return;
    const { uri } = view;
    const { text } = layoutOf(view);
    const known = this.sent.get(uri.toString());
    if (known === text) return;
    this.sent.set(uri.toString(), text);
    this.notify(known !== undefined || textDocumentOf(uri) ? "didChange" : "didOpen", uri, text);
  }

  dispose(): void {
    this.client = undefined;
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private handBack(uri: vscode.Uri): void {
    if (!this.sent.delete(uri.toString())) return;
    this.mark(uri, undefined, []);
    const document = textDocumentOf(uri);
    this.notify(document ? "didChange" : "didClose", uri, document?.getText());
  }

  private notify(event: "didOpen" | "didChange" | "didClose", file: vscode.Uri, text = ""): void {
    const uri = file.toString();
    const version = ++this.version;
    const parameters = {
      didOpen: { textDocument: { uri, version, text, languageId: "rmd" } },
      didChange: { textDocument: { uri, version }, contentChanges: [{ text }] },
      didClose: { textDocument: { uri } },
    };
    // The client reports a server that has stopped.
    this.client
      ?.sendNotification(`textDocument/${event}`, parameters[event])
      .catch(() => undefined);
  }

  private mark(
    uri: vscode.Uri,
    view: vscode.NotebookDocument | undefined,
    diagnostics: vscode.Diagnostic[],
  ): void {
    for (const cell of this.markedCells.get(uri.toString()) ?? []) this.diagnostics.delete(cell);
    const entries = diagnostics.flatMap((diagnostic): [vscode.Uri, vscode.Diagnostic[]][] => {
      const found = view && toCellRange(view, diagnostic.range);
      return found ? [[found.cell.document.uri, [{ ...diagnostic, range: found.range }]]] : [];
    });
    this.diagnostics.set(entries);
    this.markedCells.set(
      uri.toString(),
      entries.map(([cell]) => cell),
    );
  }
}

function textDocumentOf(uri: vscode.Uri): vscode.TextDocument | undefined {
  return vscode.workspace.textDocuments.find(
    (document) => !document.isClosed && document.uri.toString() === uri.toString(),
  );
}
