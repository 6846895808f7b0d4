import { type Connection, type Diagnostic, DiagnosticSeverity } from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Problem } from "../document/model";
import type { Workspace } from "../workspace";

const severities = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};

/** Publishes the problems of the open notebooks, each on the file where it lies. */
export function registerDiagnostics(connection: Connection, workspace: Workspace): void {
  let published = new Set<string>();
  let isScheduled = false;

  const publish = (): void => {
    isScheduled = false;
    const current = new Set<string>();
    for (const [file, problems] of collectProblems(connection, workspace)) {
      const uri = workspace.uriOf(file);
      const text = TextDocument.create(uri, "", 0, workspace.files.read(file) ?? "");
      const diagnostics = problems.map((problem) => toDiagnostic(problem, text));
      void connection.sendDiagnostics({ uri, diagnostics });
      current.add(uri);
    }
    for (const uri of published) {
      if (!current.has(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
    }
    published = current;
  };

  workspace.onChange(() => {
    if (!isScheduled) setImmediate(publish);
    isScheduled = true;
  });
}

function collectProblems(connection: Connection, workspace: Workspace): Map<string, Problem[]> {
  const notebooks = workspace.openNotebooks().flatMap((file) => {
    try {
      return [workspace.notebook(file)];
    } catch (error) {
      connection.console.error(`Cannot check ${file}: ${error}`);
      return [];
    }
  });
  const byFile = new Map(notebooks.map(({ document }) => [document.file, [] as Problem[]]));
  const seen = new Set<string>();
  for (const notebook of notebooks) {
    // Alone, a child lacks the labels and the folder that its parent gives it.
    const { file } = notebook.document;
    const includers = notebooks.filter(({ codeFiles }) => codeFiles.includes(file));
    if (includers.some(({ document }) => !notebook.codeFiles.includes(document.file))) continue;
    for (const problem of notebook.problems) {
      const key = JSON.stringify([problem.file, problem.span.start, problem.code]);
      if (seen.has(key)) continue;
      seen.add(key);
      if (!byFile.has(problem.file)) byFile.set(problem.file, []);
      byFile.get(problem.file)?.push(problem);
    }
  }
  return byFile;
}

function toDiagnostic({ span, severity, code, message }: Problem, text: TextDocument): Diagnostic {
  const range = { start: text.positionAt(span.start), end: text.positionAt(span.end) };
  return { range, severity: severities[severity], code, message, source: "selvage" };
}
