import * as vscode from "vscode";
import { displayPath } from "../../../server/base/errors";
import { externalCode } from "../../cells/describeOutput";
import { splitOpening } from "../../cells/header";
import { describeState, formatDuration } from "../../provenance/labels";
import type { BlockState, BlockView } from "../../run/results";
import { NOTEBOOK_TYPE, revealLocation, showCell } from "../documents";
import type { Notebooks } from "../notebooks";
import { throttle } from "../throttle";
import { viewsOfCells } from "./blocks";
import { placeOf } from "./positions";
import { registerRendererLinks } from "./rendererLinks";

const icons: Record<BlockState, string> = {
  "not-run": "circle-large-outline",
  queued: "clock",
  running: "play",
  fresh: "check",
  kept: "bookmark",
  unverified: "question",
  stale: "history",
  failed: "error",
};

/** Under each chunk: its state, its label, its options and where its code comes from. */
export function registerCellStatus(notebooks: Notebooks): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const refresh = throttle(100, () => changed.fire());
  const provideCellStatusBarItems = (
    cell: vscode.NotebookCell,
  ): vscode.NotebookCellStatusBarItem[] => {
    if (cell.index < 0) return [];
    const items: vscode.NotebookCellStatusBarItem[] = [];
    const add = (text: string, tooltip: string, command: string, argument: unknown): void => {
      items.push({
        text,
        tooltip,
        alignment: vscode.NotebookCellStatusBarAlignment.Left,
        priority: -items.length,
        command: { title: tooltip, command, arguments: [argument] },
      });
    };
    const session = notebooks.find(cell.notebook.uri)?.session;
    const view = session && viewsOfCells(cell.notebook, session)[cell.index];
    const { opening } = placeOf(cell);
    if (view) {
      const detail = view.error?.message ?? view.reason ?? "Show where this result came from";
      add(stateText(view), detail, "selvage.showCellProvenance", cell);
    }
    if (opening) {
      const text = `$(tag) ${withoutIcons(`{${splitOpening(opening).header}}`)}`;
      add(text, "Edit the label and options", "selvage.editChunkOptions", cell);
    }
    const source = view && externalCode(session.notebook, view.block)?.first;
    if (source) {
      const name = `${displayPath(source.file, session.notebook.project.root)}:${source.line}`;
      const location = { file: source.file, line: source.line };
      add(`$(go-to-file) ${withoutIcons(name)}`, "Go to the code", "selvage.goToCode", location);
    }
    return items;
  };
  return vscode.Disposable.from(
    changed,
    refresh,
    notebooks.onDidChange(refresh.request),
    vscode.commands.registerCommand("selvage.goToCode", revealLocation),
    registerRendererLinks(),
    vscode.commands.registerCommand("selvage.showCellProvenance", showProvenance),
    vscode.notebooks.registerNotebookCellStatusBarItemProvider(NOTEBOOK_TYPE, {
      onDidChangeCellStatusBarItems: changed.event,
      provideCellStatusBarItems,
    }),
  );
}

function stateText(view: BlockView): string {
  const { block, state, milliseconds } = view;
  const time = state === "fresh" && milliseconds !== undefined ? formatDuration(milliseconds) : "";
  const subject = block.kind === "prose" ? "Inline code: " : "";
  return `$(${icons[state]}) ${subject}${describeState(view)}${time && ` · ${time}`}`;
}

/** `$(name)` would become an icon. */
function withoutIcons(text: string): string {
  return text.replaceAll("$(", "\\$(");
}

async function showProvenance(cell: vscode.NotebookCell): Promise<void> {
  await showCell(cell, new vscode.Range(0, 0, 0, 0));
  // With the focus, since the mouse is outside the cell and would otherwise dismiss it.
  await vscode.commands.executeCommand("editor.action.showHover", {
    focus: "autoFocusImmediately",
  });
}
