import * as vscode from "vscode";
import type { BlockState, BlockView } from "../../run/results";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { describeStatus, resultOf, summarise } from "./summary";

const MUTED = "editorCodeLens.foreground";

const colours: Record<BlockState, string> = {
  "not-run": MUTED,
  queued: MUTED,
  running: "textLink.foreground",
  fresh: MUTED,
  kept: MUTED,
  unverified: MUTED,
  stale: "editorWarning.foreground",
  failed: "editorError.foreground",
};

/** Text after the end of a line, which counts from 1. */
export function trailingText(
  document: vscode.TextDocument,
  line: number,
  contentText: string,
  colour: string,
): vscode.DecorationOptions {
  const { end } = document.lineAt(Math.min(line, document.lineCount) - 1).range;
  const after = { contentText, color: new vscode.ThemeColor(colour), margin: "0 0 0 2ch" };
  return { range: new vscode.Range(end, end), renderOptions: { after } };
}

/** Shows each chunk's state on its first line, and its result on its last. */
export function registerMarks(notebooks: Notebooks, extension: vscode.Uri): vscode.Disposable {
  const create = vscode.window.createTextEditorDecorationType;
  const marks = Object.entries(colours).map(([state, colour]) => ({
    state,
    colour,
    type: create({
      gutterIconPath: vscode.Uri.joinPath(extension, "media", "icons", `${state}.svg`),
      gutterIconSize: "12px",
      overviewRulerLane: vscode.OverviewRulerLane.Right,
      overviewRulerColor: colour === MUTED ? undefined : new vscode.ThemeColor(colour),
    }),
  }));
  const currentResult = create({});
  const oldResult = create({ after: { fontStyle: "italic" } });

  const painted = new WeakMap<vscode.TextEditor, string>();

  const paint = (editor: vscode.TextEditor): void => {
    const { document } = editor;
    const session = document.uri.scheme === "file" && notebooks.find(document.uri)?.session;
    if (!session) return;
    // The marks move with the text until the session has caught up with it.
    if (document.isDirty && document.getText() !== session.notebook.document.text) return;
    const isOn = vscode.workspace.getConfiguration("selvage", document).get("chunkStates");
    const views = isOn ? session.views().filter(hasMark) : [];
    // Each new decoration restarts a hover that is opening, so a flood of text would keep it shut.
    const picture = JSON.stringify([
      document.version,
      views.map((view) => [
        view.state,
        lineOf(view),
        describeStatus(view),
        summarise(resultOf(view)),
      ]),
    ]);
    if (painted.get(editor) === picture) return;
    painted.set(editor, picture);
    for (const { state, colour, type } of marks) {
      const mark = (view: BlockView): vscode.DecorationOptions =>
        trailingText(document, lineOf(view), describeStatus(view), colour);
      editor.setDecorations(type, views.filter((view) => view.state === state).map(mark));
    }
    const current: vscode.DecorationOptions[] = [];
    const old: vscode.DecorationOptions[] = [];
    for (const view of views) {
      const text = view.block.kind === "chunk" && summarise(resultOf(view));
      if (!text) continue;
      const isOld = ["stale", "queued", "not-run"].includes(view.state);
      const usual = view.state === "failed" ? colours.failed : "editor.foreground";
      const colour = isOld ? "disabledForeground" : usual;
      (isOld ? old : current).push(trailingText(document, view.block.endLine, `→ ${text}`, colour));
    }
    editor.setDecorations(currentResult, current);
    editor.setDecorations(oldResult, old);
  };

  const update = throttle(60, () => vscode.window.visibleTextEditors.forEach(paint));
  return vscode.Disposable.from(
    update,
    currentResult,
    oldResult,
    ...marks.map(({ type }) => type),
    notebooks.onDidChange(update.request),
    vscode.workspace.onDidChangeConfiguration(update.request),
  );
}

/** Prose is marked only where its inline code needs attention. */
function hasMark({ block, state }: BlockView): boolean {
  return block.kind === "chunk" || state === "stale" || state === "failed";
}

function lineOf({ block }: BlockView): number {
  return (block.kind === "prose" && block.inlines[0]?.line) || block.startLine;
}
