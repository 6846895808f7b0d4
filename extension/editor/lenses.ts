import * as vscode from "vscode";
import type { Location, Position } from "vscode-languageclient";
import {
  chunksRequest,
  showPlacesCommand,
  type ChunksResult,
} from "../../server/document/protocol";
import { columnOf, notebookFilter } from "./documents";
import type { LazyClient } from "./languageClient";
import { hasNeighbour } from "./neighbours";

export function registerLenses(client: LazyClient): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    async provideCodeLenses(document, token) {
      if (!vscode.workspace.getConfiguration("selvage", document).get("lenses")) return [];
      const server = await client.started();
      const uri = server.code2ProtocolConverter.asUri(document.uri);
      const { chunks } = await server.sendRequest<ChunksResult>(chunksRequest, { uri }, token);
      return chunks.flatMap(({ startLine }) => lensesAt(document, startLine));
    },
  };
  return vscode.Disposable.from(
    changed,
    vscode.commands.registerCommand(showPlacesCommand, (uri, position, places) =>
      showPlaces(client, uri, position, places),
    ),
    vscode.languages.registerCodeLensProvider(notebookFilter, provider),
    vscode.extensions.onDidChange(() => changed.fire()),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("selvage.lenses")) changed.fire();
    }),
  );
}

/** Goes to a single place, and lists several in the peek view. */
async function showPlaces(
  client: LazyClient,
  uri: string,
  position: Position,
  places: Location[],
): Promise<void> {
  const convert = (await client.started()).protocol2CodeConverter;
  const locations = places.map((place) => convert.asLocation(place));
  const [only] = locations;
  if (only && locations.length === 1) {
    const selection = new vscode.Range(only.range.start, only.range.start);
    await vscode.window.showTextDocument(only.uri, { selection, viewColumn: columnOf(only.uri) });
    return;
  }
  const origin = [convert.asUri(uri), convert.asPosition(position)];
  await vscode.commands.executeCommand("editor.action.showReferences", ...origin, locations);
}

function lensesAt(document: vscode.TextDocument, line: number): vscode.CodeLens[] {
  const prefix = hasNeighbour(document.languageId) ? "Selvage: " : "";
  const lens = (title: string, command: string, tooltip: string): vscode.CodeLens =>
    new vscode.CodeLens(new vscode.Range(line - 1, 0, line - 1, 0), {
      title: prefix + title,
      command,
      tooltip,
      arguments: [document.uri, line],
    });
  return [
    lens("Run chunk", "selvage.runChunk", "Run this chunk with Selvage"),
    lens("Run above", "selvage.runAbove", "Run everything above this chunk with Selvage"),
    lens("Run all", "selvage.runAll", "Run the whole notebook with Selvage"),
  ];
}
