// Opens what git holds of a file. All of it comes from the local repository.
import path from "node:path";
import * as vscode from "vscode";
import { decodeText } from "../../../server/document/encoding";
import { readVersion } from "../../git/contents";
import type { Version } from "../../git/log";
import { Repository } from "../../git/repository";
import { showPage } from "./pageView";

const SCHEME = "selvage-version";

function addressOf({ root }: Repository, revision: string, file: string): vscode.Uri {
  return vscode.Uri.file(file).with({ scheme: SCHEME, query: JSON.stringify([root, revision]) });
}

export function registerPastVersions(): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    async provideTextDocumentContent(uri) {
      const [root = "", revision = ""] = JSON.parse(uri.query) as string[];
      const repository = vscode.workspace.isTrusted ? await Repository.find(root) : undefined;
      const content =
        repository &&
        (await readVersion(repository, revision, uri.with({ scheme: "file" }).fsPath));
      return content ? decodeText(content) : "";
    },
  });
}

export async function openVersion(
  repository: Repository,
  { file, commit, renamedFrom }: Version,
  view: "source" | "diff" | "page",
): Promise<void> {
  const title = `${path.basename(file)} at ${commit.slice(0, 7)}`;
  if (view === "page")
    return showPage(file, title, (each) => readVersion(repository, commit, each));
  const address = addressOf(repository, commit, file);
  const options = { viewColumn: vscode.ViewColumn.One, preview: false };
  if (view === "source")
    return vscode.commands.executeCommand("vscode.open", address, options, title);
  const before = addressOf(repository, `${commit}^`, renamedFrom ?? file);
  return vscode.commands.executeCommand(
    "vscode.diff",
    before,
    address,
    `${title}: changes`,
    options,
  );
}
