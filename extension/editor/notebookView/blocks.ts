import * as vscode from "vscode";
import type { Block } from "../../../server/document/model";
import { parseDocument } from "../../../server/document/parse";
import { matchBlocks } from "../../run/matchBlocks";
import type { BlockView } from "../../run/results";
import type { NotebookSession } from "../../run/session";
import { layoutOf } from "./serializer";

/** For each cell, the session's view of its chunk, or of its prose if that has inline code. */
export function viewsOfCells(
  view: vscode.NotebookDocument,
  session: NotebookSession,
): (BlockView | undefined)[] {
  const { text, places } = layoutOf(view);
  const known = session.notebook.document;
  // The session is behind just after a key, and reads other text while a text tab has edits.
  const { blocks } = text === known.text ? known : parseDocument(text, known.file);
  const matches = blocks === known.blocks ? undefined : matchBlocks(known.blocks, blocks);
  const views = new Map(session.views().map((blockView) => [blockView.block, blockView]));
  return places.map(({ start, end, opening }) => {
    const isOwn = (block: Block): boolean =>
      block.kind === "chunk"
        ? opening !== undefined && block.startLine === start + 1
        : block.inlines.some(({ line }) => start < line && line <= end);
    const own = blocks.find(isOwn);
    const block = own && (matches ? matches.get(own) : own);
    const found = block && views.get(block);
    if (!found?.output || found.state === "running" || found.state === "queued") return found;
    if (own!.lines.join("\n") === found.block.lines.join("\n")) return found;
    return { ...found, state: "stale", reason: "its code or options changed" };
  });
}
