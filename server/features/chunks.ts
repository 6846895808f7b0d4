import type { Connection } from "vscode-languageserver";
import { chunksOf, parseDocument } from "../document/parse";
import { chunksRequest, type ChunksParams, type ChunksResult } from "../document/protocol";
import type { Workspace } from "../workspace/workspace";

export function registerChunks(connection: Connection, workspace: Workspace): void {
  connection.onRequest(chunksRequest, ({ uri }: ChunksParams): ChunksResult => {
    const file = workspace.fileOf(uri);
    const chunks = chunksOf(parseDocument(workspace.files.read(file) ?? "", file));
    return {
      chunks: chunks.map(({ label, engine, startLine, endLine }) => ({
        label,
        engine,
        startLine,
        endLine,
      })),
    };
  });
}
