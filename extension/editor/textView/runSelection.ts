import * as vscode from "vscode";
import { describeError, UserError } from "../../../server/base/errors";
import type { CodeLine, Notebook } from "../../../server/document/model";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { appendLiveText } from "../../run/liveText";
import type { Viewer } from "../../run/looks";
import { findSelectedCode, type SelectedCode, type SelectionResult } from "../../run/selection";
import type { NotebookSession } from "../../run/session";
import { registerHandlers } from "../commands";
import { editorFiles, findNotebooks, isNotebook } from "../documents";
import { fileOf } from "../links";
import type { StatementRun } from "../looking/outputEntry";
import { checkTrust } from "../messages";
import type { Notebooks } from "../notebooks";
import type { OpenNotebook } from "../openNotebook";
import { throttle } from "../throttle";
import { moveCursor } from "./chunkCommands";
import { PlotFiles } from "./plotFiles";
import { SelectionResultView } from "./selectionResult";
import { keepTab } from "./tabs";

/** Is told of each run as it starts. */
export type FollowRun = (
  run: StatementRun,
  notebook: OpenNotebook,
) => Viewer & { onChange(): void };

export function registerRunSelection(notebooks: Notebooks, follow: FollowRun): vscode.Disposable {
  const plots = new PlotFiles();
  const view = new SelectionResultView(plots);
  let wasShared: boolean | undefined;
  const updateKey = throttle(100, () => {
    const uri = vscode.window.activeTextEditor?.document.uri;
    const file = uri?.scheme === "file" ? fileOf(uri) : undefined;
    const isShared = notebooks.all.some(({ session }) =>
      session.notebook.sections.some((section) => section.file === file),
    );
    if (isShared === wasShared) return;
    wasShared = isShared;
    void vscode.commands.executeCommand("setContext", "selvage.inSharedScript", isShared);
  });
  return vscode.Disposable.from(
    plots,
    view,
    updateKey,
    notebooks.onDidChange(updateKey.request),
    registerHandlers({ runSelection: () => checkTrust() && runSelection(notebooks, view, follow) }),
  );
}

async function runSelection(
  notebooks: Notebooks,
  view: SelectionResultView,
  follow: FollowRun,
): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor?.document.uri.scheme !== "file") {
    throw new UserError("Put the cursor in the text of a notebook, or of a script that it reads.");
  }
  const { document, selection } = editor;
  const file = fileOf(document.uri);
  keepTab(document.uri);
  const notebook = isNotebook(document.uri)
    ? await notebooks.open(document.uri)
    : await findUser(notebooks, document.uri, selection.start.line + 1);
  await notebook.run(async (session) => {
    // The file on disk may have a byte-order mark or mixed line endings, which the editor hides.
    const text = editorFiles.read(file) ?? "";
    const starts = [text.startsWith("\ufeff") ? 1 : 0];
    for (const match of text.matchAll(/\r\n?|\n/g)) starts.push(match.index + match[0].length);
    const offsetOf = ({ line, character }: vscode.Position): number =>
      (starts[line] ?? text.length) + character;
    const [start, end] = [offsetOf(selection.start), offsetOf(selection.end)];
    const selected = findSelectedCode(session.notebook, { file, start, end });
    const last = selected.code.findLast((code) => code.file === file && code.text.trim());

    const next = selection.isEmpty ? nextOffset(session.notebook, selected, last) : undefined;
    if (next !== undefined) {
      const line = starts.findLastIndex((offset) => offset <= next);
      moveCursor(editor, new vscode.Position(line, next - (starts[line] ?? 0)));
    }
    const run: StatementRun = {
      ...{ notebook: session.notebook, selected },
      result: { isRunning: true },
      looks: [],
    };
    view.show({ editor, line: last?.line ?? selection.end.line + 1, run });
    const follower = follow(run, notebook);
    return execute(session, run, follower, () => {
      view.repaint.request();
      follower.onChange();
    });
  });
}

/** Keeps `run` up to date. The output view shows a failure, so none is given back. */
async function execute(
  session: NotebookSession,
  run: StatementRun,
  viewer: Viewer,
  onChange: () => void,
): Promise<undefined> {
  const change = (changes: Partial<StatementRun>): void => {
    Object.assign(run, changes);
    onChange();
  };
  let started: number | undefined;
  let result: SelectionResult = {};
  try {
    result = await session.runSelection(run.selected, {
      onText: (more) =>
        change({
          result: { isRunning: true, liveText: appendLiveText(run.result.liveText, more) },
        }),
      onWait(block) {
        started = Date.now();
        const awaited = block && (block.kind === "chunk" ? `chunk ${block.label}` : "inline code");
        change({ awaited, result: { isRunning: true } });
      },
      viewer: {
        newFolder: viewer.newFolder,
        show(look) {
          run.looks.push(look);
          viewer.show(look);
        },
      },
    });
  } catch (error) {
    result = { error: new UserError(describeError(error, "")) };
    throw error;
  } finally {
    const liveText = result.error && run.result.liveText;
    change({ result: { ...result, liveText }, milliseconds: started && Date.now() - started });
  }
}

/** After a chunk's last statement comes the first line of R code below it in the same file. */
function nextOffset(
  notebook: Notebook,
  selected: SelectedCode,
  last: CodeLine | undefined,
): number | undefined {
  if (selected.nextOffset !== undefined || !last) return selected.nextOffset;
  return notebook.chunks
    .flatMap(({ chunk, code }) => (chunk.engine === "r" ? code : []))
    .filter(
      ({ file, line, text }) => file === last.file && line > last.line && /^\s*[^#\s]/.test(text),
    )
    .sort((one, other) => one.line - other.line)[0]?.offset;
}

/** A notebook that runs a line of a script: the last active one, an open one, or else any. */
async function findUser(
  notebooks: Notebooks,
  script: vscode.Uri,
  line: number,
): Promise<OpenNotebook> {
  const file = fileOf(script);
  const runsLine = (uri: vscode.Uri): boolean => {
    try {
      return resolveNotebook(fileOf(uri), editorFiles).chunks.some(({ code }) =>
        code.some((each) => each.file === file && each.line === line),
      );
    } catch (error) {
      if (error instanceof UserError) return false;
      throw error;
    }
  };
  await loadRParser();
  const open = [notebooks.recentUri ?? [], notebooks.all.map(({ uri }) => uri)].flat();
  const uri = open.find(runsLine) ?? (await findNotebooks()).sort().find(runsLine);
  if (!uri) throw new UserError("Put the cursor in the code of a section that a notebook uses.");
  const notebook = await notebooks.open(uri);
  notebooks.keepFor(notebook, script);
  return notebook;
}
