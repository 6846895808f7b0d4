import * as vscode from "vscode";
import * as protocol from "vscode-languageclient/node";
import { cellFilter, isNotebookView } from "../documents";
import { editInCells } from "./edits";
import { cellOf, toCellRange, toFilePosition } from "./positions";
import type { ServerSync } from "./serverSync";

/** Asks the server about the file, at the place that a position in a cell stands for. */
export function registerCellFeatures(
  client: protocol.LanguageClient,
  sync: ServerSync,
): vscode.Disposable {
  const convert = client.protocol2CodeConverter;
  const { completionProvider, signatureHelpProvider } = client.initializeResult?.capabilities ?? {};
  const triggers = completionProvider?.triggerCharacters;

  const locate = (document: vscode.TextDocument, inCell: vscode.Position): Question | undefined => {
    const cell = cellOf(document);
    if (!cell || !isNotebookView(cell.notebook)) return undefined;
    const view = cell.notebook;
    sync.send(view);
    const { line, character } = toFilePosition(cell, inCell);
    const viewOf = (uri: vscode.Uri): vscode.NotebookDocument | undefined =>
      uri.fsPath === view.uri.fsPath ? view : sync.viewOf(uri);
    return {
      at: { textDocument: { uri: view.uri.toString() }, position: { line, character } },
      viewOf,
      inCell: (range) => toCellRange(view, range)?.range ?? range,
      place(address, given) {
        const [uri, range] = [convert.asUri(address), convert.asRange(given)];
        const owner = viewOf(uri);
        const found = owner && toCellRange(owner, range);
        return new vscode.Location(found?.cell.document.uri ?? uri, found?.range ?? range);
      },
    };
  };

  const provider: Providers = {
    async provideHover(document, position, token) {
      const question = locate(document, position);
      if (!question) return undefined;
      const answer = await client.sendRequest(protocol.HoverRequest.type, question.at, token);
      const hover = convert.asHover(answer);
      return hover && new vscode.Hover(hover.contents, hover.range && question.inCell(hover.range));
    },
    async provideCompletionItems(document, position, token, context) {
      const question = locate(document, position);
      if (!question) return undefined;
      const { triggerCharacter } = context;
      const triggerKind = triggerCharacter ? 2 : 1;
      const asked = { ...question.at, context: { triggerKind, triggerCharacter } } as const;
      const answer = await client.sendRequest(protocol.CompletionRequest.type, asked, token);
      const result = await convert.asCompletionResult(answer, undefined, token);
      for (const item of Array.isArray(result) ? result : (result?.items ?? [])) {
        const range = item.range && "replacing" in item.range ? item.range.replacing : item.range;
        item.range = range && question.inCell(range);
      }
      return result;
    },
    async provideSignatureHelp(document, position, token) {
      const question = locate(document, position);
      if (!question) return undefined;
      const answer = await client.sendRequest(
        protocol.SignatureHelpRequest.type,
        question.at,
        token,
      );
      return convert.asSignatureHelp(answer, token);
    },
    async provideDefinition(document, position, token) {
      const question = locate(document, position);
      if (!question) return undefined;
      const answer = await client.sendRequest(protocol.DefinitionRequest.type, question.at, token);
      return [answer ?? []]
        .flat()
        .map((found) =>
          "targetUri" in found
            ? question.place(found.targetUri, found.targetSelectionRange)
            : question.place(found.uri, found.range),
        );
    },
    async provideReferences(document, position, context, token) {
      const question = locate(document, position);
      if (!question) return undefined;
      const asked = { ...question.at, context };
      const answer = await client.sendRequest(protocol.ReferencesRequest.type, asked, token);
      return answer?.map(({ uri, range }) => question.place(uri, range));
    },
    async prepareRename(document, position, token) {
      const question = locate(document, position);
      const { type } = protocol.PrepareRenameRequest;
      const answer = question && (await client.sendRequest(type, question.at, token));
      if (!answer || !("placeholder" in answer)) throw new Error("This cannot be renamed.");
      return { ...answer, range: question.inCell(convert.asRange(answer.range)) };
    },
    async provideRenameEdits(document, position, newName, token) {
      const question = locate(document, position);
      if (!question) return undefined;
      const asked = { ...question.at, newName };
      const answer = await client.sendRequest(protocol.RenameRequest.type, asked, token);
      const edit = await convert.asWorkspaceEdit(answer, token);
      return edit && editInCells(edit, question.viewOf);
    },
  };
  return vscode.Disposable.from(
    vscode.languages.registerHoverProvider(cellFilter, provider),
    vscode.languages.registerCompletionItemProvider(cellFilter, provider, ...(triggers ?? [])),
    vscode.languages.registerSignatureHelpProvider(cellFilter, provider, {
      triggerCharacters: signatureHelpProvider?.triggerCharacters ?? [],
      retriggerCharacters: signatureHelpProvider?.retriggerCharacters ?? [],
    }),
    vscode.languages.registerDefinitionProvider(cellFilter, provider),
    vscode.languages.registerReferenceProvider(cellFilter, provider),
    vscode.languages.registerRenameProvider(cellFilter, provider),
  );
}

/** A position for the server, with the ways back from its answer. */
interface Question {
  at: protocol.TextDocumentPositionParams;
  viewOf(uri: vscode.Uri): vscode.NotebookDocument | undefined;
  inCell(range: vscode.Range): vscode.Range;
  place(uri: string, range: protocol.Range): vscode.Location;
}

type Providers = vscode.HoverProvider &
  vscode.CompletionItemProvider &
  vscode.SignatureHelpProvider &
  vscode.DefinitionProvider &
  vscode.ReferenceProvider &
  vscode.RenameProvider;
