import {
  type ClientCapabilities,
  type Diagnostic,
  DiagnosticSeverity,
} from "vscode-languageserver";
import type { Problem } from "../document/model";
import { isNotebookPath } from "../document/parse";
import { Positions } from "./dispatch/positions";
import type { Server } from "./dispatch/topics";

const severities = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};

const largestBacklog = 20;
const pauseInTyping = 250;

/** Publishes the problems of the open files, and of the files that open notebooks draw on. */
export function registerDiagnostics(server: Server): void {
  const { connection, workspace, capabilities } = server;
  let published = new Map<string, string>();
  let isScheduled = false;

  const publish = (): void => {
    isScheduled = false;
    const positions = new Positions(workspace);
    const current = new Map<string, string>();
    for (const [file, problems] of collectProblems(server)) {
      const uri = workspace.uriOf(file);
      const diagnostics = problems.map((problem) => toDiagnostic(problem, positions, capabilities));
      const takesVersion = capabilities.textDocument?.publishDiagnostics?.versionSupport;
      const version = takesVersion ? workspace.openDocument(file)?.version : undefined;
      const params = { uri, version, diagnostics };
      // An edit is answered even if its problems are the same, since the editor has moved the old ones.
      current.set(uri, JSON.stringify([workspace.openDocument(file)?.version, diagnostics]));
      if (current.get(uri) !== published.get(uri)) void connection.sendDiagnostics(params);
    }
    for (const uri of published.keys()) {
      if (!current.has(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
    }
    published = current;
  };

  let timer: NodeJS.Timeout | undefined;
  workspace.onChange(() => {
    clearTimeout(timer);
    // Typing in a script that many notebooks read must not resolve them all at each key.
    if (workspace.backlog > largestBacklog) {
      timer = setTimeout(publish, pauseInTyping);
      return;
    }
    if (!isScheduled) setImmediate(publish);
    isScheduled = true;
  });
}

function collectProblems({ workspace, topics }: Server): Map<string, Problem[]> {
  const open = workspace.openFiles();
  const isOpen = (file: string): boolean => workspace.openDocument(file) !== undefined;
  // Alone, a child lacks the labels and the folder that its parent gives it.
  const notebooks = new Set(
    open.flatMap((file) => {
      const users = workspace.notebooksUsing(file);
      const openUsers = users.filter(({ document }) => isOpen(document.file));
      // Checking every reader of a shared script would make each keystroke in it slow.
      return openUsers.length > 0 ? openUsers : users.slice(0, 1);
    }),
  );
  const problems = [...notebooks].flatMap((notebook) =>
    topics
      .problemsOf(notebook)
      .filter(({ file }) => isOpen(notebook.document.file) || isOpen(file)),
  );
  const byFile = new Map(open.filter(isNotebookPath).map((file) => [file, [] as Problem[]]));
  for (const problem of distinctProblems(problems)) {
    if (!byFile.has(problem.file)) byFile.set(problem.file, []);
    byFile.get(problem.file)?.push(problem);
  }
  return byFile;
}

export function distinctProblems(problems: Problem[]): Problem[] {
  const seen = new Set<string>();
  return problems.filter(({ file, span, code }) => {
    const key = `${code} ${span.start} ${file}`;
    return !seen.has(key) && seen.add(key);
  });
}

export function toDiagnostic(
  problem: Problem,
  positions: Positions,
  client: ClientCapabilities,
): Diagnostic {
  const { file, span, severity, code, message, related } = problem;
  const range = positions.range(file, span);
  const diagnostic: Diagnostic = {
    range,
    severity: severities[severity],
    code,
    message,
    source: "selvage",
  };
  if (related && client.textDocument?.publishDiagnostics?.relatedInformation)
    diagnostic.relatedInformation = [
      { location: positions.location(related), message: related.message },
    ];
  return diagnostic;
}
