import * as vscode from "vscode";
import type { UserError } from "../../server/base/errors";
import type { Location } from "../../server/base/location";
import { editorFiles } from "./documents";
import { uriOf } from "./links";

/** Marks one notebook's run errors in the files where the code lives. */
export class RunDiagnostics {
  private readonly collection = vscode.languages.createDiagnosticCollection("selvage.run");
  private shown: UserError[] = [];

  show(errors: UserError[]): void {
    const same = (error: UserError, index: number): boolean => error === this.shown[index];
    if (errors.length === this.shown.length && errors.every(same)) return;
    this.shown = errors;
    this.collection.clear();
    this.collection.set(
      errors.flatMap(({ location, message }): [vscode.Uri, vscode.Diagnostic[]][] => {
        if (!location) return [];
        const diagnostic = diagnosticAt(location, message, vscode.DiagnosticSeverity.Error);
        return [[uriOf(location.file), [diagnostic]]];
      }),
    );
  }

  dispose(): void {
    this.collection.dispose();
  }
}

/** Marks the text of the whole line. */
export function diagnosticAt(
  location: Location,
  message: string,
  severity: vscode.DiagnosticSeverity,
): vscode.Diagnostic {
  const line = Math.max(location.line - 1, 0);
  const text = editorFiles.read(location.file)?.split(/\r\n?|\n/)[line] ?? "";
  const range = new vscode.Range(line, Math.max(text.search(/\S/), 0), line, text.length);
  return Object.assign(new vscode.Diagnostic(range, message, severity), { source: "Selvage" });
}
