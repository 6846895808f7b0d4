import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { assetPath } from "../../server/document/assets";
import { isNotebook, notebookFilter } from "./documents";

export interface LazyClient {
  /** The running client. The first call starts the server. */
  started(): Promise<LanguageClient>;
  dispose(): Promise<void>;
}

/** Starts the server with the first notebook, since plain Markdown also activates the extension. */
export function createLanguageClient(): LazyClient {
  const client = new LanguageClient(
    "selvage",
    "Selvage",
    { module: assetPath("server.js"), transport: TransportKind.ipc },
    { documentSelector: [notebookFilter] },
  );
  let starting: Promise<LanguageClient> | undefined;
  const started = (): Promise<LanguageClient> => (starting ??= client.start().then(() => client));
  const startFor = (document: vscode.TextDocument): void => {
    // The client reports a failed start itself.
    if (isNotebook(document.uri)) started().catch(() => undefined);
  };
  const listener = vscode.workspace.onDidOpenTextDocument(startFor);
  vscode.workspace.textDocuments.forEach(startFor);
  return {
    started,
    async dispose() {
      listener.dispose();
      await (await starting)?.dispose();
    },
  };
}
