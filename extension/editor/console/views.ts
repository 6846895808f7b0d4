// Where `?topic` and `View()` lead, from a console or a selection.
import type * as vscode from "vscode";
import type { ConsoleViews } from "../../console/console";
import type { NotebookSession } from "../../run/session";
import { showHelp } from "../help/panel";
import { chosenR } from "../rSetting";
import { showTable } from "../views/showTable";

export function viewsFor(session: NotebookSession, uri: vscode.Uri): Omit<ConsoleViews, "plot"> {
  return {
    help: (help) => void showHelp({ ...help, uri }),
    table: (table) => showTable({ ...table, project: session.notebook.project, r: chosenR(uri) }),
  };
}
