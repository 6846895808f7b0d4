import * as vscode from "vscode";
import { PackageReader } from "../../packages/packageReader";
import { chosenR } from "../rSetting";

let reader: PackageReader | undefined;

/** One for the window. It starts nothing until the workspace is trusted. */
export function packageReader(): PackageReader {
  return (reader ??= new PackageReader({
    r: (file) => chosenR(vscode.Uri.file(file)),
    trust: () => (vscode.workspace.isTrusted ? "all" : "none"),
  }));
}
