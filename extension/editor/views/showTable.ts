import path from "node:path";
import * as vscode from "vscode";
import { assetPath } from "../../../server/base/assets";
import type { Project } from "../../../server/document/model";
import { DataView } from "../../run/dataView";
import { checkTrust } from "../messages";
import { GridPanel } from "./gridPanel";

export interface SavedTable {
  /** The name that it was saved under, and the tab's title. */
  name: string;
  /** Where it is saved, and then its pieces. They are read soon after the call, not during it. */
  files: string[];
  project: Project;
  /** The `selvage.r` setting. */
  r?: string;
}

const grids = new Map<string, GridPanel>();

/** Shows a value that is no notebook's variable, in place of any of that name. The focus stays. */
export function showTable({ name, files, project, r }: SavedTable): void {
  if (!checkTrust()) return;
  const open = (): Promise<DataView> => DataView.open(name, files, project, r);
  const known = grids.get(name);
  if (known) {
    known.reload(open);
    return known.panel.reveal(undefined, true);
  }
  const extension = vscode.Uri.file(path.dirname(assetPath()));
  const grid = new GridPanel(extension, name, open, { preserveFocus: true });
  grids.set(name, grid);
  grid.panel.onDidDispose(() => grids.delete(name));
}

export function closeTables(): void {
  for (const { panel } of grids.values()) panel.dispose();
}
