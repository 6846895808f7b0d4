// Hands the settings that hold for the whole window to the code that knows no editor.
import * as vscode from "vscode";
import { setPreferences } from "../system/preferences";

/** The manifest restricts both, so VS Code hides an untrusted workspace's values. */
export function registerPreferences(): vscode.Disposable {
  const read = (): void => {
    const settings = vscode.workspace.getConfiguration("selvage");
    setPreferences({
      watcher: settings.get<boolean>("watchPrograms") === false ? "off" : undefined,
      sharedCache: settings.get<string>("sharedCache")?.trim(),
    });
  };
  read();
  return vscode.workspace.onDidChangeConfiguration(read);
}
