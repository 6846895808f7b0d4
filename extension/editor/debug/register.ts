// "Debug chunk", and the debugger that it starts.
import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { ConsoleViews } from "../../console/console";
import type { DebugHost, Launch } from "../../debug/adapter";
import { findChunk, requireInstalledR } from "../../debug/chunkToDebug";
import type { NotebookSession } from "../../run/session";
import { lineIn, registerHandlers } from "../commands";
import { cellFilter, isNotebook, notebookFilter, scriptFilter } from "../documents";
import { checkTrust } from "../messages";
import type { Notebooks } from "../notebooks";
import { placeOf } from "../notebookView/positions";
import { chosenR } from "../rSetting";
import { keepTab } from "../textView/tabs";
import { editorSources } from "./sources";

const DEBUG_TYPE = "selvage";

type MakeViews = (session: NotebookSession, uri: vscode.Uri) => ConsoleViews;

export function registerDebugger(notebooks: Notebooks, viewsFor: MakeViews): vscode.Disposable {
  const open: DebugHost["open"] = async (file) => {
    const uri = vscode.Uri.file(file);
    if (!vscode.workspace.isTrusted)
      throw new UserError("Selvage runs no code in Restricted Mode.");
    if (!isNotebook(uri)) throw new UserError(`${file} is not an .Rmd or .qmd file.`);
    const notebook = await notebooks.open(uri);
    await notebook.followSettings();
    const { session } = notebook;
    session.reread();
    return {
      session,
      r: chosenR(uri),
      views: viewsFor(session, uri),
      catchUp: (lastLine) => notebook.run((own) => own.runStale({ lastLine }), { isQuiet: true }),
    };
  };

  /** Lenses pass a file and a line, a cell's menu its cell, and keys nothing. */
  const configure = async (
    resource?: unknown,
    line?: unknown,
  ): Promise<vscode.DebugConfiguration> => {
    const cell = isCell(resource) ? resource : undefined;
    const given = cell?.notebook.uri ?? resource;
    const uri = given instanceof vscode.Uri && isNotebook(given) ? given : notebooks.activeUri;
    if (!uri) throw new UserError("Open an .Rmd or .qmd file first. A new one must be saved.");
    const at = cell ? placeOf(cell).start + 1 : lineIn(uri, line);
    const { session, r } = await open(uri.fsPath);
    requireInstalledR(r);
    const { label } = findChunk(session.notebook, undefined, at).chunk;
    keepTab(uri);
    // By its label, so that a restart finds it after edits above.
    const launch: Launch = { file: uri.fsPath, chunk: label };
    return { type: DEBUG_TYPE, request: "launch", name: `Chunk ${label}`, ...launch };
  };

  return vscode.Disposable.from(
    registerHandlers({
      async debugChunk(resource, line) {
        if (!checkTrust()) return;
        const configuration = await configure(resource, line);
        const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(configuration.file));
        await vscode.debug.startDebugging(folder, configuration, { suppressSaveBeforeStart: true });
      },
    }),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, {
      // F5 without a launch.json gives an empty one.
      resolveDebugConfiguration: async (_folder, given) =>
        given.file ? given : { ...(await configure()), ...given },
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, {
      async createDebugAdapterDescriptor() {
        const host = { ...editorSources(), open };
        const { ChunkDebugAdapter } = await import("../../debug/adapter.js");
        return new vscode.DebugAdapterInlineImplementation(new ChunkDebugAdapter(host));
      },
    }),
    hoverOnWholeNames(),
  );
}

function isCell(value: unknown): value is vscode.NotebookCell {
  return typeof value === "object" && value !== null && "notebook" in value && "index" in value;
}

/** VS Code would cut `fit.all` at its dot. Other debuggers of R keep their own rule. */
function hoverOnWholeNames(): vscode.Disposable {
  const provider: vscode.EvaluatableExpressionProvider = {
    provideEvaluatableExpression(document, position) {
      const name = document.getWordRangeAtPosition(position, /[\p{L}\p{N}._]+/u);
      const chain = document.getWordRangeAtPosition(position, /[\p{L}\p{N}._$@]+/u);
      return name && chain && new vscode.EvaluatableExpression(chain.with({ end: name.end }));
    },
  };
  let registered: vscode.Disposable | undefined;
  const listener = vscode.debug.onDidChangeActiveDebugSession((session) => {
    registered?.dispose();
    if (session?.type !== DEBUG_TYPE) return;
    const selector = [notebookFilter, scriptFilter, cellFilter];
    registered = vscode.languages.registerEvaluatableExpressionProvider(selector, provider);
  });
  return vscode.Disposable.from(listener, { dispose: () => registered?.dispose() });
}
