import * as vscode from "vscode";
import { assetPath } from "../../../server/base/assets";
import { UserError } from "../../../server/base/errors";
import { isPackageName, missingPackageCode } from "../../../server/document/protocol";
import { findR } from "../../kernels/findR";
import { isRscript } from "../../packages/askR";
import { projectOf } from "../../packages/libraries";
import { chosenR } from "../rSetting";

/** In a task's terminal, by an R that starts as the notebook's does, and so with its renv. */
export async function installPackage(uri: vscode.Uri, given?: string): Promise<void> {
  if (!vscode.workspace.isTrusted)
    throw new UserError("Trust this workspace to install a package.");
  const r = findR(chosenR(uri));
  if (!r) throw new UserError("The embedded R cannot install packages. Install R first.");
  const name = given ?? (await vscode.window.showInputBox({ title: "Install R package" }))?.trim();
  if (!name) return;
  if (!isPackageName(name)) throw new UserError(`"${name}" is not the name of an R package.`);
  // R's front end would mangle a path among its arguments.
  const run = ["--no-save", "--no-restore", "-e", "source(Sys.getenv('SELVAGE_SCRIPT'))"];
  const execution = new vscode.ProcessExecution(r, isRscript(r) ? run : ["--slave", ...run], {
    cwd: projectOf(uri.fsPath),
    env: { SELVAGE_PACKAGE: name, SELVAGE_SCRIPT: assetPath("packages", "r", "install.R") },
  });
  const scope = vscode.workspace.getWorkspaceFolder(uri) ?? vscode.TaskScope.Workspace;
  const definition = { type: "process", id: `selvage.install.${name}` };
  await vscode.tasks.executeTask(
    new vscode.Task(definition, scope, `Install ${name}`, "Selvage", execution),
  );
}

/** Made here, not in the server, so that cells have it too. */
export function installActions(
  document: vscode.TextDocument,
  file: vscode.Uri,
  diagnostics: readonly vscode.Diagnostic[],
): vscode.CodeAction[] {
  return diagnostics
    .filter(({ source, code }) => source === "selvage" && code === missingPackageCode)
    .map((diagnostic) => {
      const name = document.getText(diagnostic.range);
      const title = `Install ${name}`;
      const command = { title, command: "selvage.installPackage", arguments: [name, file] };
      const action = new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix);
      return Object.assign(action, { command, diagnostics: [diagnostic] });
    });
}
