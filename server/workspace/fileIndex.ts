import fs from "node:fs";
import path from "node:path";
import { isInside } from "../base/paths";
import { caselessKey } from "../base/spelling";
import { isNotebookPath } from "../document/parse";

/** Folders of tools and of installed packages, whose notebooks are not the user's. */
const skippedFolder =
  /(^|\/)(node_modules|\.(git|hg|svn|selvage|quarto|venv|snakemake|Rproj\.user|ipynb_checkpoints)|[^/]+\.Rcheck|_freeze|site-packages|renv\/(library|staging|sandbox|cellar)|packrat\/(lib[^/]*|src))(\/|$)/;

/** Someone may open their whole home folder. */
const maximumFolders = 20_000;

export function isScriptPath(file: string): boolean {
  return /\.r$/i.test(file);
}

/** Editors and notebooks may spell one path in different cases, except on Linux. */
export function keyOf(file: string): string {
  return caselessKey(file);
}

/** The notebooks and scripts in the workspace folders. */
export class WorkspaceIndex {
  private roots: string[] = [];
  private readonly found = new Map<string, string>();
  /** False where a folder was too large to search whole. */
  isComplete = true;

  constructor(private readonly onSearch: (directory: string) => void) {}

  get folders(): string[] {
    return this.roots;
  }

  get files(): Iterable<string> {
    return this.found.values();
  }

  setFolders(folders: string[]): void {
    this.roots = folders;
    this.found.clear();
    this.isComplete = true;
    for (const folder of folders) this.search(folder);
  }

  /** Whether the path lies in a workspace folder, outside the parts that are skipped. */
  covers(file: string): boolean {
    const isSkippedIn = (root: string): boolean =>
      skippedFolder.test(path.relative(root, file).replaceAll(path.sep, "/"));
    return this.roots.some((root) => isInside(root, file) && !isSkippedIn(root));
  }

  /** Looks again at a file or folder that was made or removed. */
  refresh(changed: string): void {
    if (!this.covers(changed)) return;
    const entry = inspect(changed, fs.lstatSync);
    if (entry && !entry.isDirectory()) return this.add(changed, entry);
    for (const [key, file] of this.found) if (isInside(changed, file)) this.found.delete(key);
    if (entry) this.search(changed);
    for (const root of this.roots) {
      if (root !== changed && isInside(changed, root)) this.search(root);
    }
  }

  private add(file: string, entry: fs.Dirent | fs.Stats): void {
    if (!isNotebookPath(file) && !isScriptPath(file)) return;
    const target = entry.isSymbolicLink() ? inspect(file, fs.statSync) : entry;
    if (target?.isFile()) this.found.set(keyOf(file), file);
  }

  /** Follows no link to a folder, so it cannot loop. */
  private search(start: string): void {
    const queue = [start];
    for (const directory of queue) {
      this.onSearch(directory);
      for (const entry of entriesOf(directory)) {
        const file = path.join(directory, entry.name);
        if (!entry.isDirectory()) this.add(file, entry);
        else if (!this.covers(file)) continue;
        else if (queue.length < maximumFolders) queue.push(file);
        else this.isComplete = false;
      }
    }
  }
}

function inspect(file: string, stat: (file: string) => fs.Stats): fs.Stats | undefined {
  try {
    return stat(file);
  } catch {
    return undefined;
  }
}

function entriesOf(directory: string): fs.Dirent[] {
  try {
    return fs.readdirSync(directory, { withFileTypes: true });
  } catch {
    return [];
  }
}
