import type { DocumentSymbol, SymbolInformation } from "vscode-languageserver";
import { showPlacesCommand } from "../../document/protocol";
import type { Fold, OutlineItem } from "../feature";
import { Positions } from "./positions";
import type { Server } from "./topics";

const maximumSymbols = 2000;

export function dispatchReferences({ connection, workspace, topics }: Server): void {
  connection.onReferences((params) => {
    const positions = new Positions(workspace);
    const cursor = positions.cursor(params);
    const { includeDeclaration } = params.context;
    const places = topics.first((topic) => topic.references?.(cursor, includeDeclaration));
    return positions.locations(places ?? []);
  });
}

/** The requests about a whole file, or all of them. */
export function dispatchFileRequests(server: Server): void {
  const { connection, workspace, topics, capabilities } = server;
  connection.onCodeLens(({ textDocument: { uri } }) => {
    const positions = new Positions(workspace);
    const file = workspace.fileOf(uri);
    const lenses = topics.all((topic) => topic.lenses?.(file));
    return lenses.map(({ span, title, targets }) => {
      const range = positions.range(file, span);
      const command = targets.length > 0 ? showPlacesCommand : "";
      const places = positions.locations(targets);
      return { range, command: { title, command, arguments: [uri, range.start, places] } };
    });
  });
  connection.onDocumentLinks(({ textDocument: { uri } }) => {
    const positions = new Positions(workspace);
    const file = workspace.fileOf(uri);
    const links = topics.all((topic) => topic.links?.(file));
    return links.map(({ span, target }) => ({
      range: positions.range(file, span),
      target: workspace.uriOf(target),
    }));
  });
  connection.onFoldingRanges(({ textDocument: { uri } }) =>
    longestOf(
      topics.all((topic) => topic.folds?.(workspace.fileOf(uri))),
      capabilities.textDocument?.foldingRange?.rangeLimit,
    ).map(({ startLine, endLine }) => ({ startLine: startLine - 1, endLine: endLine - 1 })),
  );
  connection.onDocumentSymbol(({ textDocument: { uri } }) => {
    const positions = new Positions(workspace);
    const file = workspace.fileOf(uri);
    const nest = ({ span, nameSpan, children, ...item }: OutlineItem): DocumentSymbol => ({
      ...item,
      range: positions.range(file, span),
      selectionRange: positions.range(file, nameSpan),
      children: children.map(nest),
    });
    const flatten = (items: OutlineItem[], containerName?: string): SymbolInformation[] =>
      items.flatMap(({ name, kind, span, children }) => [
        { name, kind, containerName, location: { uri, range: positions.range(file, span) } },
        ...flatten(children, name),
      ]);
    const items = topics.all((topic) => topic.outline?.(file));
    const nests = capabilities.textDocument?.documentSymbol?.hierarchicalDocumentSymbolSupport;
    return nests ? items.map(nest) : flatten(items);
  });
  connection.onWorkspaceSymbol(({ query }) => {
    const positions = new Positions(workspace);
    const letters = [...query.toLowerCase().replace(/\s/g, "")];
    return topics
      .all((topic) => topic.workspaceSymbols?.())
      .filter(({ name }) => holdsInOrder(name.toLowerCase(), letters))
      .sort((left, right) => left.name.length - right.name.length)
      .slice(0, maximumSymbols)
      .map((symbol) => ({
        name: symbol.name,
        kind: symbol.kind,
        containerName: symbol.container,
        location: positions.location(symbol),
      }));
  });
}

/** They keep their order. */
function longestOf(folds: Fold[], limit = Infinity): Fold[] {
  const length = ({ startLine, endLine }: Fold): number => endLine - startLine;
  const kept = new Set(
    [...folds].sort((one, other) => length(other) - length(one)).slice(0, limit),
  );
  return folds.filter((fold) => kept.has(fold));
}

function holdsInOrder(name: string, letters: string[]): boolean {
  let next = 0;
  return letters.every((letter) => (next = name.indexOf(letter, next) + 1) > 0);
}

/** A lens counts uses in other files, so the editor cannot tell by itself when it is out of date. */
export function refreshLensesOnChange({ connection, workspace, capabilities }: Server): void {
  if (!capabilities.workspace?.codeLens?.refreshSupport) return;
  const refresh = (): void =>
    void connection.sendRequest("workspace/codeLens/refresh").catch(() => undefined);
  let timer: NodeJS.Timeout | undefined;
  workspace.onChange(() => {
    clearTimeout(timer);
    timer = setTimeout(refresh, 300);
  });
}
