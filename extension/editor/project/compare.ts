import path from "node:path";
import * as vscode from "vscode";
import { assetPath } from "../../../server/base/assets";
import { UserError } from "../../../server/base/errors";
import type { Notebook } from "../../../server/document/model";
import { requireGit } from "../../checks/review";
import { compareVersions, type Comparison } from "../../compare/comparison";
import { renderComparison } from "../../compare/html";
import { describeEdition } from "../../project/editions";
import { notebookHistory, publishedScripts } from "../../provenance/history";
import { uriOf } from "../links";
import { chosenPage } from "../pageSetting";
import { withProgress } from "../progress";
import { chosenR } from "../rSetting";

interface Choice extends vscode.QuickPickItem {
  /** Absent for the working copy. */
  revision?: string;
}

/** With `from`, compares that version with the working copy; else asks for both. */
export async function showComparison(notebook: Notebook, from?: string): Promise<void> {
  const versions = from ? [from] : await chooseVersions(notebook);
  const [before, after] = versions ?? [];
  if (!before) return;
  const title = describeEdition(notebook, path.dirname(notebook.document.file));
  const uri = uriOf(notebook.document.file);
  const [r, format] = [chosenR(uri), chosenPage(uri)];
  const compare = (mayRun: boolean): Promise<Comparison | undefined> =>
    withProgress(`Comparing ${title}`, (task) =>
      compareVersions(notebook, before, after, { ...task, r, format, mayRun }),
    );
  const comparison = await compare(false);
  if (!comparison) return;

  const media = vscode.Uri.file(assetPath("media"));
  const { webview } = vscode.window.createWebviewPanel(
    "selvage.comparison",
    `Compare ${title}`,
    vscode.ViewColumn.One,
    {
      localResourceRoots: [media],
      enableFindWidget: true,
    },
  );
  const show = async (shown: Comparison): Promise<void> => {
    const styles = ["page", "preview", "comparison"].map(
      (name) =>
        `<link rel="stylesheet" href="${webview.asWebviewUri(media).toString()}/${name}.css">`,
    );
    webview.html =
      `<!doctype html><html lang="en"><head><meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src ${webview.cspSource}">` +
      `${styles.join("")}</head><body class="selvage-preview"><div class="selvage-page">${await renderComparison(shown, title)}</div></body></html>`;
  };
  await show(comparison);
  if (comparison.hasResults) return;
  const answer = await vscode.window.showInformationMessage(
    "A version has no stored results, so only code is compared.",
    "Run it",
  );
  const whole = answer && (await compare(true));
  if (whole) await show(whole);
}

async function chooseVersions(notebook: Notebook): Promise<(string | undefined)[] | undefined> {
  const { repository } = await requireGit(notebook);
  const versions = await notebookHistory(repository, notebook, publishedScripts(notebook));
  const tags = await repository.tags();
  const choices: Choice[] = [
    ...tags.map((tag) => ({ label: tag, description: "tag", revision: tag })),
    ...[...new Map(versions.map((version) => [version.commit, version])).values()].map(
      ({ commit, message, date, author }) => ({
        label: commit.slice(0, 7),
        description: `${message} · ${author}, ${date.slice(0, 10)}`,
        revision: commit,
      }),
    ),
  ];
  if (choices.length === 0) throw new UserError("The notebook has no past versions yet.");
  const pick = (items: Choice[], title: string): Thenable<Choice | undefined> =>
    vscode.window.showQuickPick(items, { title, matchOnDescription: true });
  const from = await pick(choices, "Compare from");
  const to =
    from &&
    (await pick(
      [{ label: "The working copy" }, ...choices.filter((choice) => choice !== from)],
      "Compare to",
    ));
  return to && [from.revision, to.revision];
}
