import * as vscode from "vscode";
import { UserError } from "../../server/base/errors";
import type { NotebookSession } from "../run/session";
import { clearCache } from "./cache";
import { activeCellLine, isNotebook } from "./documents";
import { checkTrust, showFailure } from "./messages";
import type { Notebooks } from "./notebooks";
import { selectR } from "./rSetting";
import { isInCells, keepTab } from "./textView/tabs";

/** Lenses pass a file and a line, title buttons a file and their own data, keys nothing. */
type Handler = (resource?: unknown, line?: unknown) => unknown;

export function registerCommands(notebooks: Notebooks): vscode.Disposable {
  const find = (resource: unknown): vscode.Uri | undefined => {
    return resource instanceof vscode.Uri && isNotebook(resource) ? resource : notebooks.activeUri;
  };

  const target = (resource: unknown): vscode.Uri => {
    const uri = find(resource);
    if (!uri) throw new UserError("Open an .Rmd or .qmd file first. A new one must be saved.");
    return uri;
  };

  const run = async (
    uri: vscode.Uri,
    action: (session: NotebookSession) => Promise<UserError | undefined>,
  ): Promise<void> => {
    if (!checkTrust()) return;
    keepTab(uri);
    const notebook = await notebooks.open(uri);
    const opensPreview = vscode.workspace.getConfiguration("selvage").get("openPreviewOnRun");
    if (opensPreview && !notebook.preview && !isInCells(uri)) notebook.showPreview();
    await notebook.run(action);
  };

  const runChunk = (
    resource: unknown,
    givenLine: unknown,
    ignoringCache: boolean,
  ): Promise<void> => {
    const uri = target(resource);
    const line = lineIn(uri, givenLine);
    return run(uri, async (session) => {
      const { blocks } = session.notebook.document;
      const block = blocks.find(({ startLine, endLine }) => startLine <= line && line <= endLine);
      if (block?.kind === "chunk" || block?.inlines.length) {
        notebooks.find(uri)?.preview?.scrollTo(block.startLine);
        return session.runChunk(line, { ignoringCache });
      }
      void vscode.window.showInformationMessage("Put the cursor in a chunk to run it.");
    });
  };

  const handlers: Record<string, Handler> = {
    runChunk: (resource, line) => runChunk(resource, line, false),
    runChunkIgnoringCache: (resource, line) => runChunk(resource, line, true),
    runAbove(resource, givenLine) {
      const uri = target(resource);
      const line = lineIn(uri, givenLine);
      return run(uri, (session) => session.runAbove(line));
    },
    runAll: (resource) => run(target(resource), (session) => session.runAll()),
    runStale(resource) {
      const uri = target(resource);
      if (!checkTrust()) return;
      keepTab(uri);
      return notebooks.open(uri).then((notebook) => notebook.run((session) => session.runStale()));
    },
    interrupt(resource) {
      // From a script, or an idle notebook, the user means whatever is running.
      const notebook = notebooks.find(find(resource));
      for (const { session } of notebook?.session.busy ? [notebook] : notebooks.all) {
        if (session.busy) session.interrupt();
      }
    },
    restart: (resource) => notebooks.find(target(resource))?.session.restart(),
    showPreview: async (resource) => (await notebooks.open(target(resource))).showPreview(),
    clearCache: (resource) => clearCache(notebooks, find(resource)),
    selectR: (resource) => selectR(find(resource)),
  };

  return registerHandlers(handlers);
}

/** Registers `selvage.` commands, and shows their failures. */
export function registerHandlers(handlers: Record<string, Handler>): vscode.Disposable {
  return vscode.Disposable.from(
    ...Object.entries(handlers).map(([name, handler]) =>
      vscode.commands.registerCommand(`selvage.${name}`, async (resource, line) => {
        try {
          await handler(resource, line);
        } catch (error) {
          showFailure(error);
        }
      }),
    ),
  );
}

/** The given line, else the cursor's. Counts from 1. */
export function lineIn(uri: vscode.Uri, line: unknown): number {
  if (typeof line === "number") return line;
  const cellLine = activeCellLine(uri);
  if (cellLine !== undefined) return cellLine;
  const editor = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors].find(
    (candidate) => candidate?.document.uri.toString() === uri.toString(),
  );
  if (!editor) throw new UserError("Put the cursor in the notebook's text first.");
  return editor.selection.active.line + 1;
}
