import type { Document, Notebook } from "../../document/model";
import { isNotebookPath } from "../../document/parse";
import type { Workspace } from "../../workspace/workspace";
import type { Cursor } from "../feature";
import { slotInNotebook } from "./notebookSlot";
import { slotInCode, type Slot } from "./slot";

/** A cursor with all that its suggestions depend on. */
export interface Site extends Cursor {
  workspace: Workspace;
  text: string;
  slot: Slot;
  /** The notebook that a knit starts from: for a child or a script, the first that uses it. */
  notebook: Notebook;
  /** Absent in a script. */
  document?: Document;
}

export function slotAt(workspace: Workspace, { file, offset }: Cursor): Slot | undefined {
  const text = workspace.files.read(file);
  if (text === undefined) return undefined;
  return isNotebookPath(file)
    ? slotInNotebook(workspace.notebook(file).document, offset)
    : slotInCode(text, offset, text.slice(0, offset));
}

export function siteAt(workspace: Workspace, { file, offset }: Cursor): Site | undefined {
  const text = workspace.files.read(file);
  const slot = slotAt(workspace, { file, offset });
  if (text === undefined || !slot) return undefined;
  const own = isNotebookPath(file) ? workspace.notebook(file) : undefined;
  const notebook = workspace.notebooksUsing(file)[0] ?? own;
  return notebook && { workspace, file, offset, text, slot, notebook, document: own?.document };
}

export function typedAt({ text, slot, offset }: Site): string {
  return text.slice(slot.span.start, offset);
}
