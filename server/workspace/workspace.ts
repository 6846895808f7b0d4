import path from "node:path";
import {
  type Connection,
  DidChangeWatchedFilesNotification,
  Emitter,
  FileChangeType,
  type InitializeParams,
  TextDocuments,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import { displayPath } from "../base/errors";
import { inDiskCase, isInside } from "../base/paths";
import { canonicalPath } from "../base/spelling";
import { diskFiles } from "../document/files";
import type { FileSource, Notebook } from "../document/model";
import { isNotebookPath } from "../document/parse";
import { isRootMarker } from "../document/paths";
import { resolveNotebook } from "../document/resolve";
import { isScriptPath, keyOf, WorkspaceIndex } from "./fileIndex";
import { DiskPoller } from "./poller";
import { findUsers } from "./users";

const DRIVE_IN_URI = /^file:\/\/\/([a-z])(:|%3A)/i;

interface Resolution {
  notebook: Notebook;
  /** Every file that was asked for, whether or not it was there. */
  inputs: Set<string>;
  /** The folders whose names were listed. */
  listed: Set<string>;
}

/** The editor's open files over the disk, and the notebooks resolved from them. */
export class Workspace {
  private readonly documents = new TextDocuments(TextDocument);
  private readonly open = new Map<string, TextDocument>();
  private readonly resolutions = new Map<string, Resolution>();
  private readonly poller = new DiskPoller((file) => this.noteDiskChange(file, true));
  private readonly index = new WorkspaceIndex((directory) => this.watch(directory));
  private readonly changes = new Emitter<void>();
  private users: Map<string, Notebook[]> | undefined;
  private editorWatches = false;
  /** `file:///C:` or `file:///c%3A`: to some editors, those are two files. */
  private driveSpelling?: string;
  /** Rises on every change. */
  version = 0;
  /** How many notebooks the changes have left to be resolved again. */
  backlog = 0;
  readonly onChange = this.changes.event;
  readonly files: FileSource = {
    read: (file) => this.openDocument(file)?.getText() ?? diskFiles.read(this.watch(file)),
    list: (directory) => diskFiles.list?.(directory) ?? [],
  };

  constructor(private readonly connection: Connection) {
    this.documents.onDidChangeContent(({ document }) => {
      const file = this.fileOf(document.uri);
      this.open.set(keyOf(file), document);
      this.driveSpelling ??= DRIVE_IN_URI.exec(document.uri)?.[0];
      this.noteEdit(file);
    });
    this.documents.onDidClose(({ document }) => {
      const file = this.fileOf(document.uri);
      this.open.delete(keyOf(file));
      this.index.refresh(file);
      this.noteEdit(file);
    });
    connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const { uri, type } of changes) {
        this.noteDiskChange(this.fileOf(uri), type !== FileChangeType.Changed);
      }
    });
    this.documents.listen(connection);
  }

  /** Finds the files and starts to follow them. Call it once the client is initialized. */
  start({ capabilities, workspaceFolders, rootUri, rootPath }: InitializeParams): void {
    const pathsOf = (folders: { uri: string }[]): string[] =>
      folders.filter(({ uri }) => uri.startsWith("file:")).map(({ uri }) => this.fileOf(uri));
    const root = rootUri ?? (rootPath && URI.file(rootPath).toString());
    this.driveSpelling = DRIVE_IN_URI.exec(workspaceFolders?.[0]?.uri ?? root ?? "")?.[0];
    this.editorWatches = !!capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration;
    this.setFolders(pathsOf(workspaceFolders ?? (root ? [{ uri: root }] : [])));
    if (capabilities.workspace?.workspaceFolders) {
      this.connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const kept = this.index.folders.filter((folder) => !pathsOf(removed).includes(folder));
        this.setFolders([...kept, ...pathsOf(added)]);
      });
    }
    if (!this.editorWatches) return;
    // A chunk can name a file of any kind.
    this.connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*" }] })
      .catch(() => {
        this.editorWatches = false;
        this.setFolders(this.index.folders);
      });
  }

  /** No change is announced after this. */
  stop(): void {
    this.changes.dispose();
  }

  /** A document that is not a file, such as an old version, gets a path that no real file has. */
  fileOf(uri: string): string {
    const parsed = URI.parse(uri);
    if (parsed.scheme !== "file") return canonicalPath("/", encodeURIComponent(uri));
    return inDiskCase(canonicalPath(parsed.fsPath));
  }

  /** In the editor's own spelling, as far as that is known. */
  uriOf(file: string): string {
    const open = this.openDocument(file);
    if (open) return open.uri;
    const [, sample, colon] = DRIVE_IN_URI.exec(this.driveSpelling ?? "") ?? [];
    const uri = URI.file(file).toString();
    if (!sample) return uri;
    const cased = (letter: string): string =>
      /[A-Z]/.test(sample) ? letter.toUpperCase() : letter;
    return uri.replace(DRIVE_IN_URI, (_, letter: string) => `file:///${cased(letter)}${colon}`);
  }

  openDocument(file: string): TextDocument | undefined {
    return this.open.get(keyOf(file));
  }

  /** A short path for people: from its workspace folder, which is named if there are several. */
  describe(file: string): string {
    const { folders } = this.index;
    const folder = folders.find((candidate) => isInside(candidate, file));
    if (folder === undefined) return path.basename(file);
    return displayPath(file, folders.length > 1 ? path.dirname(folder) : folder);
  }

  /** The open documents that are files, since only those have a folder for their paths. */
  openFiles(): string[] {
    return [...this.open.values()]
      .filter(({ uri }) => uri.startsWith("file:"))
      .map(({ uri }) => this.fileOf(uri));
  }

  /** Those in the workspace folders, open or not, and the open ones elsewhere. */
  notebookFiles(): string[] {
    return this.knownFiles(isNotebookPath);
  }

  scriptFiles(): string[] {
    return this.knownFiles(isScriptPath);
  }

  /** False where a workspace folder is too large for all its files to be known. */
  get isIndexComplete(): boolean {
    return this.index.isComplete;
  }

  /** Resolved again only after a change to a file that it was made from. */
  notebook(file: string): Notebook {
    const known = this.resolutions.get(keyOf(file));
    if (known) return known.notebook;
    const inputs = new Set<string>();
    const listed = new Set<string>();
    const notebook = resolveNotebook(file, {
      read: (input) => {
        inputs.add(keyOf(input));
        return this.files.read(input);
      },
      troubleWith: (input) =>
        this.openDocument(input) ? undefined : diskFiles.troubleWith?.(input),
      spellsReplacement: (input) =>
        !!diskFiles.read(input)?.includes("\uFFFD") && !diskFiles.troubleWith?.(input),
      list: (directory) => {
        listed.add(keyOf(directory));
        // The folders above a project, such as the home folder, change all the time.
        if (this.index.covers(directory)) this.watch(directory);
        return this.files.list?.(directory) ?? [];
      },
    });
    this.resolutions.set(keyOf(file), { notebook, inputs, listed });
    return notebook;
  }

  /** Every notebook that can be read, children included. */
  notebooks(): Notebook[] {
    return this.notebookFiles().flatMap((file) => {
      try {
        return [this.notebook(file)];
      } catch (error) {
        this.connection.console.warn(`Cannot check ${file}: ${error}`);
        return [];
      }
    });
  }

  /** Where a knit that takes in `file` starts: a script's readers, a child's parents, or itself. */
  notebooksUsing(file: string): Notebook[] {
    this.users ??= findUsers(this.notebooks());
    this.backlog = 0;
    const users = this.users.get(keyOf(file));
    if (users) return users;
    const isReadable = isNotebookPath(file) && this.files.read(file) !== undefined;
    return isReadable ? [this.notebook(file)] : [];
  }

  /** Problems depend on the installed packages too, which change while no file does. */
  refresh(): void {
    this.changes.fire();
  }

  private knownFiles(accepts: (file: string) => boolean): string[] {
    const files = [...this.index.files, ...this.openFiles()].filter(accepts);
    return [...new Map(files.map((file) => [keyOf(file), file])).values()].sort();
  }

  private watch(file: string): string {
    if (!this.editorWatches || !this.index.covers(file)) this.poller.watch(file);
    return file;
  }

  private setFolders(folders: string[]): void {
    this.index.setFolders(folders);
    this.forget(() => true);
  }

  private noteEdit(file: string): void {
    this.forget(({ inputs }) => inputs.has(keyOf(file)));
  }

  private noteDiskChange(file: string, mayBeNewOrGone: boolean): void {
    const key = keyOf(file);
    const isInput = [...this.resolutions.values()].some(({ inputs }) => inputs.has(key));
    const isCode = isNotebookPath(file) || isScriptPath(file);
    if (!isInput && !(this.index.covers(file) && (mayBeNewOrGone || isCode))) return;
    if (mayBeNewOrGone || isCode) this.index.refresh(file);
    if (!mayBeNewOrGone) return this.forget(({ inputs }) => inputs.has(key));
    const parent = path.dirname(key);
    const asFolder = key + path.sep;
    // A folder that is moved or removed is reported without its files.
    this.forget(
      ({ inputs, listed }) =>
        inputs.has(key) ||
        listed.has(key) ||
        (listed.has(parent) && isRootMarker(path.basename(file))) ||
        [...inputs].some((input) => input.startsWith(asFolder)),
    );
  }

  private forget(isStale: (resolution: Resolution) => boolean): void {
    for (const [key, resolution] of this.resolutions) {
      if (!isStale(resolution)) continue;
      this.resolutions.delete(key);
      this.backlog++;
    }
    this.users = undefined;
    this.version++;
    this.changes.fire();
  }
}
