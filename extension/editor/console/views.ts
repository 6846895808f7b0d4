// Where a console's plots, tables and help are shown.
import type * as vscode from "vscode";
import type { ConsoleViews } from "../../console/console";
import type { NotebookSession } from "../../run/session";
import { showHelp } from "../help/panel";

export function viewsFor(_session: NotebookSession, uri: vscode.Uri): ConsoleViews {
  return { help: (help) => void showHelp({ ...help, uri }), plot() {}, table() {} };
}
