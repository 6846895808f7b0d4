// What publishing asks of the user.
import * as vscode from "vscode";
import { initRepository } from "../../git/repository";
import { describeSize } from "../../provenance/labels";
import { sizeOf, type CommitChoice, type CommitList, type CommitPlan } from "../../publish/plan";

export interface Wishes {
  message: string;
  useCache: boolean;
  tag?: string;
}

/** A dialog cannot scroll on every system. */
const MOST_IN_DIALOG = 20;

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
  const { untrackedData, leftovers } = plan;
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
  return {
    data: picks.flatMap(({ file }) => file ?? []),
    removesLeftovers: picks.some(({ file }) => !file),
  };
}

export async function confirmCommit({ sources, site, removed }: CommitList): Promise<boolean> {
  const groups = Object.entries({ Sources: sources, Site: site, Removed: removed }).filter(
    ([, files]) => files.length > 0,
  );
  const total = sources.length + site.length + removed.length;
  if (total <= MOST_IN_DIALOG) {
    const lists = groups.map(([title, files]) => [`${title}:`, ...files.map(shown)].join("\n"));
    const options = { modal: true, detail: lists.join("\n\n") };
    return !!(await vscode.window.showInformationMessage("Commit these files?", options, "Commit"));
  }
  const commit = { label: "Commit", description: `all ${total} files below` };
  const rows = groups.flatMap(([label, files]) => [
    { label, kind: vscode.QuickPickItemKind.Separator },
    ...files.map((file) => ({ label: shown(file) })),
  ]);
  const options = {
    title: "Commit these files?",
    placeHolder: "Type to search the list. Escape cancels",
    ignoreFocusOut: true,
  };
  // Choosing a file is no answer.
  for (;;) {
    const pick = await vscode.window.showQuickPick([commit, ...rows], options);
    if (!pick || pick === commit) return !!pick;
  }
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
