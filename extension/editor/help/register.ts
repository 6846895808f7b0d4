import * as vscode from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import {
  helpTopicRequest,
  packagesChangedNotification,
  type SymbolParams,
} from "../../../server/document/protocol";
import { activeNotebookUri, cellFilter, notebookFilter, scriptFilter } from "../documents";
import type { LazyClient } from "../languageClient";
import { cellOf, toFilePosition } from "../notebookView/positions";
import { installActions, installPackage } from "./install";
import { showHelp } from "./panel";
import { registerPackageSource } from "./source";

const withRCode = [notebookFilter, scriptFilter, cellFilter];
const PAUSE_MS = 100;

function fileOf(document: vscode.TextDocument): vscode.Uri {
  return cellOf(document)?.notebook.uri ?? document.uri;
}

/** Stands for the R that a command means, also where no notebook is open. */
function activeFile(): vscode.Uri {
  const document = vscode.window.activeTextEditor?.document;
  const file = activeNotebookUri() ?? (document && fileOf(document));
  if (file?.scheme === "file") return file;
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file("/");
  return vscode.Uri.joinPath(folder, "notebook.Rmd");
}

async function topicAtCursor(client: LanguageClient | undefined): Promise<SymbolParams | null> {
  const editor = vscode.window.activeTextEditor;
  if (!client || !editor || !vscode.languages.match(withRCode, editor.document)) return null;
  const { document, selection } = editor;
  const cell = cellOf(document);
  const { line, character } = cell ? toFilePosition(cell, selection.active) : selection.active;
  const at = { textDocument: { uri: fileOf(document).toString() }, position: { line, character } };
  // The client reports a server that has stopped.
  return client.sendRequest<SymbolParams | null>(helpTopicRequest, at).catch(() => null);
}

/** The help panel with its key, packages' source, and installing. */
export function registerHelp(lazyClient: LazyClient): vscode.Disposable {
  let client: LanguageClient | undefined;
  let timer: NodeJS.Timeout | undefined;
  const updateKey = (): void => {
    clearTimeout(timer);
    const own = setTimeout(() => {
      void topicAtCursor(client).then((topic) => {
        if (timer === own)
          void vscode.commands.executeCommand("setContext", "selvage.hasHelpTopic", !!topic);
      });
    }, PAUSE_MS);
    timer = own;
  };
  const lookAgain = (): void =>
    void client?.sendNotification(packagesChangedNotification).catch(() => undefined);

  return vscode.Disposable.from(
    lazyClient.onDidStart(async () => {
      client = await lazyClient.started();
      updateKey();
    }),
    vscode.window.onDidChangeTextEditorSelection(updateKey),
    vscode.window.onDidChangeActiveTextEditor(updateKey),
    vscode.workspace.onDidGrantWorkspaceTrust(lookAgain),
    vscode.workspace.onDidChangeConfiguration(
      (event) => event.affectsConfiguration("selvage.r") && lookAgain(),
    ),
    vscode.tasks.onDidEndTask(lookAgain),
    // A package may have been installed in another window.
    vscode.window.onDidChangeWindowState(({ focused }) => focused && lookAgain()),
    vscode.commands.registerCommand("selvage.showHelp", async () => {
      const uri = activeFile();
      const found = await topicAtCursor(client);
      if (found) return showHelp({ topic: found.name, package: found.package, uri });
      const typed = await vscode.window.showInputBox({
        title: "Show R help",
        placeHolder: "lm, or dplyr::filter",
      });
      const [, owner, topic] = /^(?:([\w.]+):::?)?(.+)$/.exec(typed?.trim() ?? "") ?? [];
      if (topic) await showHelp({ topic, package: owner, uri });
    }),
    vscode.commands.registerCommand("selvage.installPackage", (name?: string, uri?: vscode.Uri) =>
      installPackage(uri ?? activeFile(), name).catch(
        ({ message }: Error) => void vscode.window.showErrorMessage(message),
      ),
    ),
    vscode.languages.registerCodeActionsProvider(
      withRCode,
      {
        provideCodeActions: (document, _range, { diagnostics }) =>
          installActions(document, fileOf(document), diagnostics),
      },
      { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
    ),
    registerPackageSource(),
    new vscode.Disposable(() => clearTimeout(timer)),
  );
}
