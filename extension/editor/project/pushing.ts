// Pushes through VS Code's own Git extension, which has the user's sign-ins and can ask for a password.
import * as vscode from "vscode";
import { realPath } from "../../../server/base/paths";
import { pushFailure, type Pusher } from "../../git/push";
import type { Repository } from "../../git/repository";
import { pushSite, type PushedSite } from "../../publish/pushing";
import { uriOf } from "../links";
import { showFailure } from "../messages";
import { withProgress } from "../progress";

/** The part of that extension's git.d.ts that is used here. */
interface GitExtension {
  readonly enabled: boolean;
  getAPI(version: 1): { openRepository(root: vscode.Uri): Promise<OpenRepository | null> };
}

interface OpenRepository {
  readonly rootUri: vscode.Uri;
  /** `branchName` goes to git as it is, so it may be any refspec. */
  push(remoteName: string, branchName: string): Promise<void>;
}

const WITHOUT_EXTENSION =
  "VS Code's Git extension is off for this folder, so git ran without your sign-ins. ";

export async function pushFromEditor(repository: Repository, site: PushedSite): Promise<void> {
  const pusher = await findPusher(repository);
  const aside = pusher ? "" : WITHOUT_EXTENSION;
  const push = async (signal?: AbortSignal): Promise<{ address?: string }> => ({
    address: await pushSite(repository, site, { signal, pusher }),
  });
  // That extension offers no way to cancel a push.
  const progress = { location: vscode.ProgressLocation.Notification, title: "Pushing" };
  const pushed = await (
    pusher
      ? vscode.window.withProgress(progress, () => push())
      : withProgress(progress.title, ({ signal }) => push(signal))
  ).then(undefined, (error: unknown) => showFailure(error, aside));
  if (!pushed) return;
  const where = pushed.address
    ? `Once Pages is switched on, it is at [${pushed.address}](${pushed.address}).`
    : "";
  void vscode.window.showInformationMessage(`Pushed. ${aside}${where}`.trim());
}

async function findPusher({ root }: Repository): Promise<Pusher | undefined> {
  const extension = await vscode.extensions
    .getExtension<GitExtension>("vscode.git")
    ?.activate()
    .then(undefined, () => undefined);
  const open = extension?.enabled && (await extension.getAPI(1).openRepository(uriOf(root)));
  // It falls back on a repository further up.
  if (!open || realPath(open.rootUri.fsPath) !== root) return undefined;
  return (remote, refspec) =>
    open.push(remote, refspec).catch(({ stderr, message }: Error & { stderr?: string }) => {
      throw pushFailure(stderr || message);
    });
}
