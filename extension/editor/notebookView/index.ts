import * as vscode from "vscode";
import { NOTEBOOK_TYPE } from "../documents";
import type { Notebooks } from "../notebooks";
import { registerCellStatus } from "./cellStatus";
import { registerViewCommands } from "./commands";
import { registerController } from "./controller";
import { serializer } from "./serializer";

export function registerNotebookView(notebooks: Notebooks, extensionId: string): vscode.Disposable {
  return vscode.Disposable.from(
    // Transient outputs neither mark the notebook as edited nor reach the serializer.
    vscode.workspace.registerNotebookSerializer(NOTEBOOK_TYPE, serializer, {
      transientOutputs: true,
    }),
    registerController(notebooks, extensionId),
    registerCellStatus(notebooks),
    registerViewCommands(),
  );
}
