import {
  createConnection,
  ProposedFeatures,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { loadRParser } from "./document/rParser";
import { registerChunks } from "./features/chunks";
import { registerDiagnostics } from "./features/diagnostics";
import { Workspace } from "./workspace";

const connection = createConnection(ProposedFeatures.all);
const workspace = new Workspace(connection);

connection.onInitialize(async ({ capabilities }) => {
  await loadRParser();
  if (capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration) {
    connection.onInitialized(() => workspace.watchDisk());
  }
  return {
    serverInfo: { name: "selvage" },
    capabilities: {
      textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
    },
  };
});

registerChunks(connection, workspace);
registerDiagnostics(connection, workspace);
connection.listen();
