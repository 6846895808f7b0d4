import {
  createConnection,
  type ClientCapabilities,
  type InitializeParams,
  type InitializeResult,
  ProposedFeatures,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import {
  type PackageHost,
  packageRequests,
  packagesChangedNotification,
} from "./document/protocol";
import { loadRParser } from "./document/rParser";
import { allFeatures } from "./features/all";
import { registerChunks } from "./features/chunks";
import { completionTriggers } from "./features/completion";
import { registerDiagnostics } from "./features/diagnostics";
import { dispatchEditingRequests, editingCapabilities } from "./features/dispatch/editing";
import { Lifecycle } from "./features/dispatch/lifecycle";
import {
  dispatchFileRequests,
  dispatchReferences,
  refreshLensesOnChange,
} from "./features/dispatch/reading";
import { Topics } from "./features/dispatch/topics";
import { dispatchWritingRequests } from "./features/dispatch/writing";
import { registerScriptDiagnostics } from "./features/rCode/scriptDiagnostics";
import { PackageStore } from "./packages/store";
import { Workspace } from "./workspace/workspace";

const offeredTo = ({ textDocument }: ClientCapabilities): ServerCapabilities => ({
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
  definitionProvider: true,
  referencesProvider: true,
  hoverProvider: true,
  completionProvider: { triggerCharacters: completionTriggers },
  signatureHelpProvider: {
    triggerCharacters: ["(", ","],
    retriggerCharacters: textDocument?.signatureHelp?.contextSupport ? ["=", ")"] : undefined,
  },
  codeLensProvider: {},
  documentLinkProvider: {},
  documentSymbolProvider: textDocument?.documentSymbol?.labelSupport ? { label: "Selvage" } : true,
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
});

const lifecycle = new Lifecycle();
const connection = createConnection(ProposedFeatures.all, { messageStrategy: lifecycle.strategy });
const workspace = new Workspace(connection);
const packages = new PackageStore({
  changed: () => workspace.refresh(),
  failed: (message) => connection.console.warn(message),
});

const client: PackageHost = {
  installed: (params) => connection.sendRequest(packageRequests.installed, params),
  index: (params) => connection.sendRequest(packageRequests.index, params),
  source: (params) => connection.sendRequest(packageRequests.source, params),
};

/** For a program that loads the server into its own process. */
export function usePackageHost(host: PackageHost): void {
  packages.host = host;
}

async function initialize(params: InitializeParams): Promise<InitializeResult> {
  await loadRParser();
  const options = params.initializationOptions as { readsPackages?: boolean } | undefined;
  if (options?.readsPackages) usePackageHost(client);
  connection.onNotification(packagesChangedNotification, () => packages.refresh());
  const features = allFeatures.map((create) => create(workspace, packages));
  const topics = new Topics(features, (message) => connection.console.error(message));
  const server = { connection, workspace, topics, capabilities: params.capabilities };
  registerChunks(connection, workspace);
  registerDiagnostics(server);
  registerScriptDiagnostics(server, packages);
  dispatchWritingRequests(server, packages);
  dispatchReferences(server);
  dispatchFileRequests(server);
  dispatchEditingRequests(server);
  refreshLensesOnChange(server);
  connection.onInitialized(() => workspace.start(params));
  return {
    serverInfo: { name: "selvage" },
    capabilities: {
      ...offeredTo(params.capabilities),
      ...editingCapabilities(params.capabilities),
    },
  };
}

connection.onInitialize((params) => lifecycle.initializing(initialize(params)));
connection.onShutdown(() => workspace.stop());
lifecycle.listen(connection);
