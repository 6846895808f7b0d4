import * as vscode from "vscode";
import { LanguageClient, State, TransportKind } from "vscode-languageclient/node";
import { nodeOptionsForLimit } from "../../server/base/addressSpace";
import { assetPath } from "../../server/base/assets";
import {
  type PackageParams,
  packageRequests,
  type SymbolParams,
} from "../../server/document/protocol";
import {
  findNotebooks,
  isNotebook,
  isNotebookView,
  notebookFilter,
  scriptFilter,
} from "./documents";
import { packageReader } from "./help/reader";
import { sourceUri } from "./help/source";
import { hasNeighbour } from "./neighbours";
import { ServerSync } from "./notebookView/serverSync";

export interface LazyClient {
  /** The running client. The first call starts the server. */
  started(): Promise<LanguageClient>;
  /** Fires once the server's providers are registered. */
  onDidStart: vscode.Event<void>;
  dispose(): Promise<void>;
}

/** A notebook does, and so does an R script in a workspace that has notebooks. */
async function needsServer(document: vscode.TextDocument): Promise<boolean> {
  if (isNotebook(document.uri)) return true;
  if (!vscode.languages.match(scriptFilter, document)) return false;
  return (await findNotebooks(1)).length > 0;
}

/** Activation does not wait for the client library, which is large. */
async function loadClient(sync: ServerSync): Promise<LanguageClient> {
  await new Promise(setImmediate);
  return new LanguageClient(
    "selvage",
    "Selvage",
    {
      module: assetPath("server.js"),
      transport: TransportKind.ipc,
      options: { execArgv: nodeOptionsForLimit() },
    },
    {
      documentSelector: [notebookFilter, scriptFilter],
      initializationOptions: { readsPackages: true },
      middleware: {
        ...sync.middleware,
        // Any answer would turn off VS Code's folding by indent, which suits R code better.
        provideFoldingRanges: (document, context, token, next) =>
          isNotebook(document.uri) ? next(document, context, token) : undefined,
        provideDocumentSymbols: (document, token, next) =>
          isNotebook(document.uri) || !hasNeighbour("rmd") ? next(document, token) : undefined,
      },
    },
  );
}

function answerAboutPackages(client: LanguageClient): void {
  const reader = packageReader();
  client.onRequest(packageRequests.installed, (params: { file: string }) =>
    reader.installed(params),
  );
  client.onRequest(packageRequests.index, (params: PackageParams) => reader.index(params));
  client.onRequest(packageRequests.source, (params: SymbolParams) =>
    vscode.workspace.isTrusted ? sourceUri(params) : null,
  );
}

/** Starts the server only on need, since any R file or command also activates the extension. */
export function createLanguageClient(): LazyClient {
  const sync = new ServerSync();
  let cellFeatures: vscode.Disposable | undefined;
  const didStart = new vscode.EventEmitter<void>();
  let starting: Promise<LanguageClient> | undefined;
  const started = (): Promise<LanguageClient> =>
    (starting ??= loadClient(sync).then(async (client) => {
      const { registerCellFeatures } = await import("./notebookView/languageFeatures");
      answerAboutPackages(client);
      await client.start();
      sync.start(client);
      cellFeatures = registerCellFeatures(client, sync);
      didStart.fire();
      // A server that was killed is started again, and registers its providers anew.
      client.onDidChangeState(({ newState }) => {
        if (newState === State.Running) void client.start().then(() => didStart.fire());
      });
      return client;
    }));
  const startFor = (document: vscode.TextDocument): void => {
    if (starting) return;
    // The client reports a failed start itself.
    needsServer(document)
      .then((isNeeded) => (isNeeded ? started() : undefined))
      .catch(() => undefined);
  };
  const startForView = (view: vscode.NotebookDocument): void => {
    if (isNotebookView(view)) started().catch(() => undefined);
  };
  const listener = vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(startFor),
    vscode.workspace.onDidOpenNotebookDocument(startForView),
  );
  vscode.workspace.notebookDocuments.forEach(startForView);
  vscode.workspace.textDocuments.forEach(startFor);
  return {
    started,
    onDidStart: didStart.event,
    async dispose() {
      listener.dispose();
      sync.dispose();
      cellFeatures?.dispose();
      didStart.dispose();
      await (await starting)?.dispose();
    },
  };
}
