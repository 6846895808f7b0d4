import * as vscode from "vscode";
import { registerHandlers } from "../commands";
import type { Notebooks } from "../notebooks";
import { registerTyping } from "../typing/register";
import { registerChunkCommands } from "./chunkCommands";
import { registerKeepLens } from "./keepLens";
import { registerLiveMode } from "./liveMode";
import { registerMarks } from "./marks";
import { registerOutputHover } from "./outputHover";
import { PlotFiles } from "./plotFiles";
import { registerProgress } from "./progress";
import { registerStaleActions } from "./staleActions";

export function registerTextView(
  notebooks: Notebooks,
  { extension }: vscode.ExtensionContext,
): vscode.Disposable {
  const plots = new PlotFiles();
  const walkthrough = `${extension.id}#gettingStarted`;
  return vscode.Disposable.from(
    plots,
    registerMarks(notebooks, extension.extensionUri),
    registerOutputHover(notebooks, plots),
    registerKeepLens(notebooks),
    registerStaleActions(notebooks),
    registerChunkCommands(),
    registerTyping(),
    registerLiveMode(notebooks),
    registerProgress(notebooks),
    registerHandlers({
      gettingStarted: () =>
        vscode.commands.executeCommand("workbench.action.openWalkthrough", walkthrough),
    }),
  );
}
