import path from "node:path";
import * as vscode from "vscode";
import { realLocation } from "../../../server/base/paths";
import { resolveNotebook } from "../../../server/document/resolve";
import { loadRParser } from "../../../server/document/rParser";
import { count } from "../../checks/check";
import { Repository } from "../../git/repository";
import type { Edition } from "../../project/editions";
import { NoRepository, publish, type PublishResult } from "../../publish";
import { editorFiles } from "../documents";
import { uriOf } from "../links";
import { plainText, showFailure } from "../messages";
import { chosenPage } from "../pageSetting";
import { withProgress } from "../progress";
import { chosenR } from "../rSetting";
import { saveForPublish } from "../saving";
import { showPage } from "./pageView";
import {
  acceptsLarge,
  askWishes,
  chooseCommit,
  confirmCommit,
  offerRepository,
} from "./publishQuestions";
import { pushFromEditor } from "./pushing";

export async function publishEditions(editions: Edition[]): Promise<void> {
  const [first] = editions;
  if (!first) return void vscode.window.showInformationMessage("No page is outdated.");
  const name =
    editions.length > 1
      ? count(editions.length, "page")
      : path.basename(first.file) + (first.variant ? ` (${first.variant.name})` : "");
  const wishes = await askWishes(`Publish ${name}`);
  if (!wishes) return;
  const attempt = async (): Promise<PublishResult | undefined> => {
    await loadRParser();
    for (const { file } of editions)
      await saveForPublish(resolveNotebook(realLocation(file), editorFiles));
    const [r, format] = [chosenR(uriOf(first.file)), chosenPage(uriOf(first.file))];
    return withProgress(`Publishing ${name}`, (task) =>
      publish(editions, {
        ...wishes,
        ...task,
        r,
        format,
        choose: chooseCommit,
        confirm: confirmCommit,
        acceptsLarge,
      }),
    );
  };
  try {
    const result = await attempt().catch(async (error: unknown) => {
      if (!(error instanceof NoRepository)) throw error;
      return (await offerRepository(error.directory)) ? attempt() : undefined;
    });
    if (result) announce(name, first, result, wishes.tag).catch(showFailure);
  } catch (error) {
    showFailure(error, `Could not publish ${name}. `);
  }
}

async function announce(
  name: string,
  { file }: Edition,
  { pages: [page], siteCommit }: PublishResult,
  tag?: string,
): Promise<void> {
  const text = siteCommit
    ? `Published ${name} in commit ${siteCommit.slice(0, 7)}.`
    : `Published ${name}. Its page has not changed.`;
  const repository = await Repository.find(path.dirname(file));
  // The user may switch branches before answering.
  const branchRef = await repository?.branchRef();
  const actions = [
    "View page",
    // A browser cannot reach the files of a remote machine.
    ...(vscode.env.remoteName ? [] : ["Open in browser"]),
    ...(branchRef && (await repository?.hasRemote()) ? ["Push"] : []),
  ];
  const choice = await vscode.window.showInformationMessage(plainText(text), ...actions);
  if (!page || !choice || !repository) return;
  if (choice === "View page") return showPage(page);
  if (choice === "Open in browser") return void vscode.env.openExternal(vscode.Uri.file(page));
  const folder = resolveNotebook(realLocation(file), editorFiles).project.outputDirectory;
  if (branchRef) await pushFromEditor(repository, { branchRef, tag, folder, page });
}
