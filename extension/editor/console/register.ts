// The console's commands.
import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import { withOverlay } from "../../../server/document/files";
import { loadRParser } from "../../../server/document/rParser";
import type { ConsoleViews } from "../../console/console";
import { Place } from "../../console/place";
import { findStatement } from "../../console/statements";
import { NotebookSession } from "../../run/session";
import { lineIn, registerHandlers } from "../commands";
import { editorFiles, isNotebook } from "../documents";
import { checkTrust } from "../messages";
import type { Notebooks } from "../notebooks";
import { toFilePosition } from "../notebookView/positions";
import { chosenR } from "../rSetting";
import { moveCursor } from "../textView/chunkCommands";
import { Consoles, type OpenConsole } from "./consoles";

type MakeViews = (session: NotebookSession, uri: vscode.Uri) => ConsoleViews;

export function registerConsole(notebooks: Notebooks, viewsFor: MakeViews): vscode.Disposable {
  const consoles = new Consoles();
  const current = (): OpenConsole => {
    if (!consoles.current) throw new UserError("Open a console first.");
    return consoles.current;
  };

  /** Without a line, at the notebook's end. */
  const openIn = async (uri: vscode.Uri, line?: number): Promise<OpenConsole> => {
    const notebook = await notebooks.open(uri);
    await notebook.followSettings();
    const { session } = notebook;
    session.reread();
    const above = session.notebook.document.blocks.filter(
      ({ startLine }) => startLine <= (line ?? 0),
    );
    const place = new Place(
      session,
      above.findLast(({ kind }) => kind === "chunk") ?? above.at(-1),
    );
    return consoles.open({
      place,
      notebook: uri,
      views: viewsFor(session, uri),
      async catchUp(patience) {
        // A run may take hours, and a console must not wait for it.
        if (session.busy && patience < Infinity) return;
        const lastLine = place.line;
        await notebook.run((own) => own.runStale({ patience, lastLine }), { isQuiet: true });
      },
    });
  };

  /** A script has no state of its own, so it gets that of an empty notebook in its project. */
  const openForScript = async (script: vscode.Uri): Promise<OpenConsole> => {
    if (notebooks.recentUri) return openIn(notebooks.recentUri);
    const folder =
      vscode.workspace.getWorkspaceFolder(script)?.uri.fsPath ?? path.dirname(script.fsPath);
    const file = path.join(folder, "selvage-console.Rmd");
    const files = withOverlay(editorFiles, (each) =>
      path.basename(each) === path.basename(file) ? "```{r, include=FALSE}\n```\n" : undefined,
    );
    const session = await NotebookSession.open(file, {
      files,
      r: chosenR(script),
      format: { kind: "builtin" },
    });
    return consoles.open({
      place: new Place(session, session.notebook.document.blocks[0], true),
      views: viewsFor(session, script),
      catchUp: async () => undefined,
      onClose: () => session.dispose(),
    });
  };

  return vscode.Disposable.from(
    consoles,
    registerHandlers({
      async openConsole(resource, line) {
        if (!checkTrust()) return;
        const uri =
          resource instanceof vscode.Uri && isNotebook(resource) ? resource : notebooks.activeUri;
        const script = vscode.window.activeTextEditor?.document.uri;
        if (!uri && script?.scheme !== "file")
          throw new UserError("Open a notebook or an R script first.");
        const opened = await (uri
          ? openIn(uri, findLine(uri, line))
          : openForScript(script as vscode.Uri));
        opened.terminal.shown?.show();
      },
      refreshConsole: () => checkTrust() && consoles.refresh(current()),
      async sendToConsole() {
        const editor = vscode.window.activeTextEditor;
        if (!editor || !checkTrust()) return;
        const code = await takeStatement(editor);
        const { terminal } = consoles.current ?? (await openForScript(editor.document.uri));
        terminal.shown?.show(true);
        // At a prompt, a tab asks for completions.
        terminal.shown?.sendText(code.replaceAll("\t", "  "));
      },
      consoleToChunk: () => addChunk(current()),
    }),
  );
}

/** Undefined where the notebook has no cursor, as when its preview is in front. */
function findLine(uri: vscode.Uri, line: unknown): number | undefined {
  try {
    return lineIn(uri, line);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** The selection, or else the statement at the cursor, which then moves to the next. */
async function takeStatement(editor: vscode.TextEditor): Promise<string> {
  const { document, selection } = editor;
  if (!selection.isEmpty) return document.getText(selection);
  await loadRParser();
  const text = document.getText();
  const statement = findStatement(text, selection.active.line);
  if (!statement) throw new UserError("There is no statement at the cursor.");
  moveCursor(editor, document.positionAt(statement.next ?? statement.end));
  return text.slice(statement.start, statement.end);
}

/** At the console's own place, where the statement finds the same state. */
async function addChunk({ console, place, notebook }: OpenConsole): Promise<void> {
  const code = console.lastStatement;
  if (!notebook) throw new UserError("This console belongs to no notebook.");
  if (!code) throw new UserError("Run a statement in the console first.");
  const fence = "`".repeat(
    Math.max(2, ...(code.match(/`+/g) ?? []).map(({ length }) => length)) + 1,
  );
  const edit = new vscode.WorkspaceEdit();
  const view = vscode.workspace.notebookDocuments.find(({ uri }) => uri.fsPath === notebook.fsPath);
  if (view) {
    const below = view
      .getCells()
      .find((cell) => toFilePosition(cell, new vscode.Position(0, 0)).line >= place.line);
    const cell = new vscode.NotebookCellData(vscode.NotebookCellKind.Code, code, "r");
    edit.set(view.uri, [vscode.NotebookEdit.insertCells(below?.index ?? view.cellCount, [cell])]);
    return void (await vscode.workspace.applyEdit(edit));
  }
  const document = await vscode.workspace.openTextDocument(notebook);
  const { end } = document.lineAt(Math.min(place.line, document.lineCount) - 1).range;
  const isBlank = end.character === 0;
  edit.insert(
    notebook,
    end,
    `${isBlank ? "" : "\n"}\n${fence}{r}\n${code}\n${fence}${isBlank ? "\n" : ""}`,
  );
  await vscode.workspace.applyEdit(edit);
  const start = new vscode.Position(end.line + (isBlank ? 2 : 3), 0);
  await vscode.window.showTextDocument(document, { selection: new vscode.Range(start, start) });
}
