import * as vscode from "vscode";
import type { CallStack, UserError } from "../../server/base/errors";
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
      errors.flatMap(({ location, message, calls }): [vscode.Uri, vscode.Diagnostic[]][] => {
        if (!location) return [];
        const diagnostic = diagnosticAt(location, message, vscode.DiagnosticSeverity.Error);
        diagnostic.relatedInformation = relatedCalls(calls);
        return [[uriOf(location.file), [diagnostic]]];
      }),
    );
  }

  dispose(): void {
    this.collection.dispose();
  }
}

/** Each entry needs a place, so the calls within packages are left out. */
function relatedCalls(calls: CallStack): vscode.DiagnosticRelatedInformation[] {
  return calls.flatMap((entry) => {
    if (!("call" in entry) || !entry.location) return [];
    const place = new vscode.Location(uriOf(entry.location.file), rangeOfLine(entry.location));
    return new vscode.DiagnosticRelatedInformation(place, entry.call);
  });
}

/** Marks the text of the whole line. */
export function diagnosticAt(
  location: Location,
  message: string,
  severity: vscode.DiagnosticSeverity,
): vscode.Diagnostic {
  const diagnostic = new vscode.Diagnostic(rangeOfLine(location), message, severity);
  return Object.assign(diagnostic, { source: "Selvage" });
}

function rangeOfLine(location: Location): vscode.Range {
  const line = Math.max(location.line - 1, 0);
  const text = editorFiles.read(location.file)?.split(/\r\n?|\n/)[line] ?? "";
  return new vscode.Range(line, Math.max(text.search(/\S/), 0), line, text.length);
}
