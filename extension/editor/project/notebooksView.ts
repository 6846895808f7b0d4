import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import { realPath } from "../../../server/base/paths";
import { findProjectRoot } from "../../../server/document/project";
import { findGit } from "../../checks/review";
import { findStatuses, listNotebooks, type NotebookStatus } from "../../provenance/status";
import { editorFiles, findNotebooks } from "../documents";
import { fileOf, uriOf } from "../links";
import { showFailure } from "../messages";
import { throttle } from "../throttle";
import { GitWatcher } from "./gitWatcher";

const ICONS: Record<NotebookStatus["state"], [icon: string, colour?: string]> = {
  scratch: ["edit"],
  unpublished: ["circle-large-outline"],
  published: ["pass", "testing.iconPassed"],
  outdated: ["history", "editorWarning.foreground"],
};

/** The workspace's workflowr projects; a folder without any counts as one project. */
export async function findProjects(): Promise<string[]> {
  const uris = await findNotebooks();
  const roots = new Set(
    [...new Set(uris.map((uri) => path.dirname(fileOf(uri))))].flatMap(
      (folder) => findProjectRoot(folder, editorFiles) ?? [],
    ),
  );
  const folders = uris
    .flatMap((uri) => vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath ?? [])
    .map(realPath);
  const bare = folders.filter(
    (folder) => ![...roots].some((root) => root.startsWith(folder) || folder.startsWith(root)),
  );
  return [...new Set([...roots, ...bare])].sort();
}

export async function statusesOf(root: string, watcher?: GitWatcher): Promise<NotebookStatus[]> {
  const git = await findGit(root);
  watcher?.add(git?.repository);
  return findStatuses(listNotebooks(root), git);
}

export class NotebookItem extends vscode.TreeItem {
  constructor(
    readonly status: NotebookStatus,
    root: string,
  ) {
    const { file, variant, state, reason } = status;
    const name = path.relative(root, file).replace(/^analysis[\\/]/, "");
    super(variant ? `${name} (${variant.name})` : name);
    const [icon, colour] = ICONS[state];
    this.iconPath = new vscode.ThemeIcon(icon, colour ? new vscode.ThemeColor(colour) : undefined);
    this.description = reason ? `${state}: ${reason}` : state;
    this.tooltip = `${vscode.workspace.asRelativePath(uriOf(file))}\n${this.description}`;
    this.command = { title: "Open", command: "selvage.openEdition", arguments: [this] };
  }
}

export function registerNotebooksView(): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  let items: NotebookItem[] = [];
  const tree = vscode.window.createTreeView<NotebookItem>("selvage.notebooks", {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getChildren: (parent) => (parent ? [] : items),
      getTreeItem: (item) => item,
    },
  });
  let revision = 0;
  const look = async (): Promise<void> => {
    if (!tree.visible || !vscode.workspace.isTrusted) return;
    const own = ++revision;
    const troubles = new Set<string>();
    const note = (error: unknown): NotebookStatus[] => {
      if (!(error instanceof UserError)) throw error;
      troubles.add(error.message);
      return [];
    };
    const lists = (await findProjects()).map(async (root) =>
      (await statusesOf(root, git).catch(note)).map((status) => new NotebookItem(status, root)),
    );
    const next = (await Promise.all(lists)).flat();
    const keyOf = (list: NotebookItem[]): string =>
      JSON.stringify(list.map(({ status }) => status));
    if (own === revision) tree.message = [...troubles].join("\n") || undefined;
    if (own !== revision || keyOf(next) === keyOf(items)) return;
    items = next;
    changed.fire();
  };
  const refresh = throttle(500, () => void look().catch(showFailure));
  const git = new GitWatcher(refresh.request);
  const files = vscode.workspace.createFileSystemWatcher("**/*");
  const touched = (uri: vscode.Uri): unknown =>
    /\/\.(selvage|git)\//.test(uri.path) || refresh.request();
  refresh.request();
  return vscode.Disposable.from(
    ...[refresh, git, files, tree, changed],
    ...[files.onDidChange, files.onDidCreate, files.onDidDelete].map((event) => event(touched)),
    tree.onDidChangeVisibility(() => look().catch(showFailure)),
    vscode.workspace.onDidGrantWorkspaceTrust(refresh.request),
  );
}
