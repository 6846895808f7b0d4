import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../server/document/errors";
import { resolveNotebook } from "../../server/document/resolve";
import { loadRParser } from "../../server/document/rParser";
import { Interrupted } from "../kernels/kernel";
import { initRepository } from "../repro/git";
import { NoRepository, publish, type PublishResult } from "../site/publish";
import { editorFiles } from "./documents";
import { plainText, showFailure } from "./messages";
import { showPage } from "./pageView";
import { chosenR } from "./rSetting";
import { saveForPublish } from "./saving";

/** Two publishes at once would mix their commits. */
let publishing = false;

export async function publishNotebook(uri: vscode.Uri): Promise<void> {
  const name = path.basename(uri.fsPath);
  const message = await vscode.window.showInputBox({
    title: `Publish ${name}`,
    prompt:
      "Commit message. Selvage saves the notebook, runs it afresh and commits it with its page.",
    value: `Publish ${name}`,
    ignoreFocusOut: true,
    validateInput: (text) => (text.trim() ? undefined : "A commit needs a message."),
  });
  if (message === undefined) return;
  try {
    let result: PublishResult | undefined;
    try {
      result = await saveAndPublish(uri, message);
    } catch (error) {
      if (!(error instanceof NoRepository)) throw error;
      if (await offerRepository(error.directory)) result = await saveAndPublish(uri, message);
    }
    if (result) announce(name, result).catch(showFailure);
  } catch (error) {
    showFailure(error, `Could not publish ${name}. `);
  }
}

/** Undefined where the user cancelled. */
async function saveAndPublish(
  uri: vscode.Uri,
  message: string,
): Promise<PublishResult | undefined> {
  if (publishing) throw new UserError("Another publish is under way. Wait for it, or cancel it.");
  publishing = true;
  const controller = new AbortController();
  try {
    await loadRParser();
    await saveForPublish(resolveNotebook(uri.fsPath, editorFiles));
    const title = plainText(`Publishing ${path.basename(uri.fsPath)}`);
    return await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title, cancellable: true },
      (progress, token) => {
        token.onCancellationRequested(() => controller.abort());
        return publish([uri.fsPath], {
          message,
          r: chosenR(uri),
          signal: controller.signal,
          onProgress(step) {
            // A warning must outlast the progress notification.
            if (step.startsWith("Warning:")) void vscode.window.showWarningMessage(plainText(step));
            else progress.report({ message: plainText(step) });
          },
        });
      },
    );
  } catch (error) {
    if (!(error instanceof Interrupted)) throw error;
    void vscode.window.showInformationMessage("Publishing was cancelled.");
    return undefined;
  } finally {
    publishing = false;
  }
}

async function offerRepository(directory: string): Promise<boolean> {
  const choice = await vscode.window.showWarningMessage(
    "Publishing needs a git repository.",
    { modal: true, detail: `${directory} is not in one. Create one there and publish?` },
    "Run git init",
  );
  if (choice) await initRepository(directory);
  return choice !== undefined;
}

async function announce(name: string, result: PublishResult): Promise<void> {
  const [page] = result.pages;
  const commit = result.siteCommit?.slice(0, 7);
  const text = commit
    ? `Published ${name} in commit ${commit}.`
    : `Published ${name}. Its page has not changed.`;
  // A browser cannot reach the files of a remote machine.
  const actions = vscode.env.remoteName ? ["View page"] : ["View page", "Open in browser"];
  const choice = await vscode.window.showInformationMessage(plainText(text), ...actions);
  if (!page || !choice) return;
  if (choice === "View page") await showPage(page);
  else await vscode.env.openExternal(vscode.Uri.file(page));
}
