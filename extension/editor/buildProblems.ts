// Puts what a build could not honour in the Problems view.
import * as vscode from "vscode";
import type { Warning } from "../run/progress";
import { uriOf } from "./links";
import { diagnosticAt } from "./runDiagnostics";

let collection: vscode.DiagnosticCollection | undefined;

/** A file's warnings last until it is edited, since their lines and causes may then be gone. */
export function registerBuildProblems(): vscode.Disposable {
  collection = vscode.languages.createDiagnosticCollection("selvage.build");
  return vscode.Disposable.from(
    collection,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) collection?.delete(document.uri);
    }),
  );
}

/** Replaces the warnings of each file that these are about, and of each in `built`. */
export function showBuildProblems(warnings: Warning[], built: string[] = []): void {
  for (const file of new Set([...built, ...warnings.map(({ location }) => location.file)])) {
    const uri = uriOf(file);
    const own = new Map(
      warnings.flatMap(({ location, message }) =>
        location.file === file ? [[message, location]] : [],
      ),
    );
    // The language server reports some of them too.
    collection?.delete(uri);
    for (const { message } of vscode.languages.getDiagnostics(uri)) own.delete(message);
    collection?.set(
      uri,
      [...own].map(([message, location]) =>
        diagnosticAt(location, message, vscode.DiagnosticSeverity.Warning),
      ),
    );
  }
}
