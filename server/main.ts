import {
  createConnection,
  ProposedFeatures,
  type ServerCapabilities,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { loadRParser } from "./document/rParser";
import { allFeatures } from "./features/all";
import { registerChunks } from "./features/chunks";
import { completionTriggers } from "./features/completion";
import { registerDiagnostics } from "./features/diagnostics";
import { dispatchEditingRequests } from "./features/dispatch/editing";
import {
  dispatchCursorRequests,
  dispatchFileRequests,
  refreshLensesOnChange,
} from "./features/dispatch/reading";
import { Topics } from "./features/dispatch/topics";
import { Workspace } from "./workspace/workspace";

const offered: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
  definitionProvider: true,
  referencesProvider: true,
  hoverProvider: true,
  completionProvider: { triggerCharacters: completionTriggers },
  renameProvider: { prepareProvider: true },
  codeActionProvider: {
    codeActionKinds: ["quickfix", "refactor.extract", "refactor.inline", "refactor.move"],
  },
  codeLensProvider: {},
  documentLinkProvider: {},
  documentSymbolProvider: { label: "Selvage" },
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

const connection = createConnection(ProposedFeatures.all);
const workspace = new Workspace(connection);

connection.onInitialize(async (params) => {
  await loadRParser();
  const features = allFeatures.map((create) => create(workspace));
  const topics = new Topics(features, (message) => connection.console.error(message));
  const server = { connection, workspace, topics, capabilities: params.capabilities };
  registerChunks(connection, workspace);
  registerDiagnostics(server);
  dispatchCursorRequests(server);
  dispatchFileRequests(server);
  dispatchEditingRequests(server);
  refreshLensesOnChange(server);
  connection.onInitialized(() => workspace.start(params));
  return { serverInfo: { name: "selvage" }, capabilities: offered };
});

connection.listen();
