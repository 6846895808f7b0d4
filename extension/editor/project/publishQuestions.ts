// What publishing asks of the user.
import * as vscode from "vscode";
import { initRepository } from "../../git/repository";
import { describeSize } from "../../provenance/labels";
import { sizeOf, type CommitChoice, type CommitPlan } from "../../publish/plan";

export interface Wishes {
  message: string;
  useCache: boolean;
  tag?: string;
}

const shown = (file: string): string => vscode.workspace.asRelativePath(file, false);

export async function askWishes(title: string): Promise<Wishes | undefined> {
  const message = await vscode.window.showInputBox({
    title,
    prompt: "Commit message. You will see what is committed after the run.",
    value: title,
    ignoreFocusOut: true,
    validateInput: (text) => (text.trim() ? undefined : "A commit needs a message."),
  });
  if (message === undefined) return undefined;
  const ways = [
    { label: "Run afresh", detail: "Every chunk runs in a new R." },
    {
      label: "Run afresh, and tag this version",
      detail: "For one that you will come back to, such as a submission.",
      isTagged: true,
    },
    {
      label: "Use the cache",
      detail: "Faster. The page says that it holds cached results.",
      useCache: true,
    },
  ];
  const way = await vscode.window.showQuickPick(ways, { title, ignoreFocusOut: true });
  if (!way?.isTagged) return way && { message, useCache: !!way.useCache };
  const tag = await vscode.window.showInputBox({
    title: "Tag",
    placeHolder: "submitted-1",
    ignoreFocusOut: true,
  });
  return tag ? { message, useCache: false, tag } : undefined;
}

export async function chooseCommit(plan: CommitPlan): Promise<CommitChoice | undefined> {
  const { changedSources, changedData, untrackedData, pages, copies, leftovers } = plan;
  const offers = [
    ...untrackedData.map((file) => ({
      label: shown(file),
      description: `untracked data, ${describeSize(sizeOf(file))}`,
      file,
    })),
    ...(leftovers.length > 0
      ? [
          {
            label: "Remove the old name's page and figures",
            description: leftovers.map(shown).join(", "),
            file: undefined,
            picked: true,
          },
        ]
      : []),
  ];
  const picks = offers.length
    ? await vscode.window.showQuickPick(offers, {
        title: "What else should be committed?",
        placeHolder: "Data that you leave out is named on the page by its hash",
        canPickMany: true,
        ignoreFocusOut: true,
      })
    : [];
  if (!picks) return undefined;
  const choice = {
    data: picks.flatMap(({ file }) => file ?? []),
    removesLeftovers: picks.some(({ file }) => !file),
  };
  const list = (title: string, files: string[]): string[] => {
    const rest = files.length > 12 ? [`and ${files.length - 12} more`] : [];
    return files.length > 0 ? [[title, ...files.slice(0, 12).map(shown), ...rest].join("\n")] : [];
  };
  const detail = [
    ...list("Sources:", [...changedSources, ...changedData, ...choice.data]),
    ...list("Pages, with their figures:", pages),
    ...list("Copied into the site:", copies),
    ...list("Removed:", choice.removesLeftovers ? leftovers : []),
  ].join("\n\n");
  const answer = await vscode.window.showInformationMessage(
    "Commit these files?",
    { modal: true, detail },
    "Commit",
  );
  return answer ? choice : undefined;
}

export async function acceptsLarge(files: string[]): Promise<boolean> {
  const detail = `${files.join("\n")}\n\nIt stays in the history for good, and GitHub refuses files over 100 MB.`;
  return !!(await vscode.window.showWarningMessage(
    "Commit a large file?",
    { modal: true, detail },
    "Commit it",
  ));
}

export async function offerRepository(directory: string): Promise<boolean> {
  const choice = await vscode.window.showWarningMessage(
    "Publishing needs a git repository.",
    { modal: true, detail: `${directory} is not in one. Create one there?` },
    "Run git init",
  );
  if (choice) await initRepository(directory);
  return choice !== undefined;
}
