import {
  type ClientCapabilities,
  type CodeAction,
  CodeActionTriggerKind,
  type Command,
  LSPErrorCodes,
  ResponseError,
  type ServerCapabilities,
  type TextEdit,
  type WorkspaceEdit,
} from "vscode-languageserver";
import { UserError } from "../../base/errors";
import type { Problem, Span } from "../../document/model";
import { distinctProblems, toDiagnostic } from "../diagnostics";
import type { Action, Edit, Feature } from "../feature";
import { Positions } from "./positions";
import type { Server } from "./topics";

const applyCommand = "selvage.applyEdit";

/** The protocol allows these options only for a client that has asked for them. */
export function editingCapabilities(client: ClientCapabilities): ServerCapabilities {
  const renameProvider = client.textDocument?.rename?.prepareSupport
    ? { prepareProvider: true }
    : true;
  if (takesActions(client)) {
    const codeActionKinds = ["quickfix", "refactor.extract", "refactor.inline", "refactor.move"];
    return { renameProvider, codeActionProvider: { codeActionKinds } };
  }
  if (!client.workspace?.applyEdit) return { renameProvider, codeActionProvider: false };
  return {
    renameProvider,
    codeActionProvider: true,
    executeCommandProvider: { commands: [applyCommand] },
  };
}

/** Other clients know only commands. One that shows disabled actions knows actions. */
function takesActions({ textDocument }: ClientCapabilities): boolean {
  const support = textDocument?.codeAction;
  return !!(support?.codeActionLiteralSupport ?? support?.disabledSupport);
}

function toCommands(actions: CodeAction[], client: ClientCapabilities): Command[] {
  return actions
    .filter(({ edit }) => edit && client.workspace?.applyEdit)
    .map(({ title, edit }) => ({ title, command: applyCommand, arguments: [edit] }));
}

export function dispatchEditingRequests(server: Server): void {
  const { connection, workspace, topics, capabilities } = server;
  connection.onPrepareRename((params) => {
    const positions = new Positions(workspace);
    const cursor = positions.cursor(params);
    const found = firstOrRefusal(server, (topic) => topic.prepareRename?.(cursor));
    if (!found) return null;
    return { range: positions.range(cursor.file, found.span), placeholder: found.name };
  });
  connection.onRenameRequest((params) => {
    const positions = new Positions(workspace);
    const cursor = positions.cursor(params);
    const edits = firstOrRefusal(server, (topic) => topic.rename?.(cursor, params.newName));
    if (!edits) return null;
    if (!workspace.isIndexComplete) {
      const message = "This workspace is too large to find every use. Open the project's folder.";
      throw new ResponseError(LSPErrorCodes.RequestFailed, message);
    }
    return toWorkspaceEdit(server, positions, edits);
  });
  connection.onCodeAction(({ textDocument, range, context: { only, triggerKind } }) => {
    const positions = new Positions(workspace);
    const file = workspace.fileOf(textDocument.uri);
    const span = positions.span(file, range);
    const isWanted = ({ kind }: Pick<Action, "kind">): boolean =>
      !only || only.some((wanted) => !wanted || `${kind}.`.startsWith(`${wanted}.`));
    const problems = isWanted({ kind: "quickfix" }) ? problemsAt(server, file, span) : [];
    const fixes = problems.flatMap((problem) => topics.all((topic) => topic.fixes?.(problem)));
    // Editors ask at every move of the cursor, and planning a refactoring reads the notebook afresh.
    const isCursorMove = triggerKind === CodeActionTriggerKind.Automatic && span.start === span.end;
    const mayRefactor = !isCursorMove && (only?.some((kind) => /^(refactor|$)/.test(kind)) ?? true);
    const refactorings = mayRefactor ? topics.all((topic) => topic.refactorings?.(file, span)) : [];
    const actions = [...fixes, ...refactorings]
      .filter(isWanted)
      .map((action) => toCodeAction(server, positions, action))
      .filter(
        ({ disabled }) => !disabled || capabilities.textDocument?.codeAction?.disabledSupport,
      );
    return takesActions(capabilities) ? actions : toCommands(actions, capabilities);
  });
  connection.onExecuteCommand(async ({ command, arguments: given }) => {
    const edit = given?.[0] as WorkspaceEdit | undefined;
    if (command !== applyCommand || !edit)
      throw new ResponseError(LSPErrorCodes.RequestFailed, `Cannot run the command ${command}`);
    const { applied, failureReason } = await connection.workspace.applyEdit({ edit });
    if (!applied)
      throw new ResponseError(
        LSPErrorCodes.RequestFailed,
        failureReason ?? "The editor did not apply the edit",
      );
    return null;
  });
}

function firstOrRefusal<Answer>(
  { topics, workspace }: Server,
  ask: (feature: Feature) => Answer | undefined,
): Answer | undefined {
  try {
    for (const feature of topics.features) {
      const answer = ask(feature);
      if (answer !== undefined) return answer;
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const { location, message } = error;
    const prefix = location ? `${workspace.describe(location.file)}:${location.line}: ` : "";
    throw new ResponseError(LSPErrorCodes.RequestFailed, prefix + message);
  }
}

function problemsAt({ workspace, topics }: Server, file: string, span: Span): Problem[] {
  const problems = workspace.notebooksUsing(file).flatMap((user) => topics.problemsOf(user));
  const touches = (problem: Problem): boolean =>
    problem.file === file && problem.span.start <= span.end && span.start <= problem.span.end;
  return distinctProblems(problems.filter(touches));
}

function toCodeAction(server: Server, positions: Positions, action: Action): CodeAction {
  const { title, kind, edits, problem, refusal } = action;
  if (refusal !== undefined) return { title, kind, disabled: { reason: refusal } };
  const support = server.capabilities.workspace?.workspaceEdit;
  const created = edits.find(({ file }) => server.workspace.files.read(file) === undefined);
  if (created && !(support?.documentChanges && support.resourceOperations?.includes("create"))) {
    const reason = `This editor cannot create ${server.workspace.describe(created.file)}`;
    return { title, kind, disabled: { reason } };
  }
  const diagnostics = problem && [toDiagnostic(problem, positions, server.capabilities)];
  return { title, kind, diagnostics, edit: toWorkspaceEdit(server, positions, edits) };
}

function toWorkspaceEdit(server: Server, positions: Positions, edits: Edit[]): WorkspaceEdit {
  const { workspace, capabilities } = server;
  const byFile = new Map<string, TextEdit[]>();
  const distinct = new Map(edits.map((edit) => [keyOfEdit(edit), edit]));
  for (const { file, span, text } of distinct.values()) {
    const ending = /\r\n?|\n/.exec(positions.text(file).getText())?.[0] ?? "\n";
    const newText = text.replace(/\r?\n/g, ending);
    if (!byFile.has(file)) byFile.set(file, []);
    byFile.get(file)?.push({ range: positions.range(file, span), newText });
  }
  const isNew = (file: string): boolean => workspace.files.read(file) === undefined;
  if (!capabilities.workspace?.workspaceEdit?.documentChanges) {
    const changes = [...byFile].map(([file, list]) => [workspace.uriOf(file), list] as const);
    return { changes: Object.fromEntries(changes) };
  }
  return {
    documentChanges: [...byFile].flatMap(([file, list]) => {
      const uri = workspace.uriOf(file);
      const textDocument = { uri, version: workspace.openDocument(file)?.version ?? null };
      const change = { textDocument, edits: list };
      return isNew(file) ? [{ kind: "create" as const, uri }, change] : [change];
    }),
  };
}

/** Code that several notebooks share may be given the same edit by each. */
function keyOfEdit({ file, span, text }: Edit): string {
  return JSON.stringify([file, span.start, span.end, text]);
}
