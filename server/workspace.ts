import path from "node:path";
import {
  type Connection,
  DidChangeWatchedFilesNotification,
  Emitter,
  TextDocuments,
} from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { URI } from "vscode-uri";
import { diskFiles, withOverlay } from "./document/files";
import type { FileSource, Notebook } from "./document/model";
import { isNotebookPath } from "./document/parse";
import { resolveNotebook } from "./document/resolve";

interface Resolution {
  notebook: Notebook;
  /** Every file that was asked for, whether or not it was there. */
  inputs: Set<string>;
}

/** The editor's open files over the disk, and the notebooks resolved from them. */
export class Workspace {
  private readonly documents = new TextDocuments(TextDocument);
  private readonly open = new Map<string, TextDocument>();
  private readonly resolutions = new Map<string, Resolution>();
  private readonly changes = new Emitter<void>();
  readonly onChange = this.changes.event;
  readonly files: FileSource = withOverlay(diskFiles, (file) =>
    this.open.get(keyOf(file))?.getText(),
  );

  constructor(private readonly connection: Connection) {
    this.documents.onDidChangeContent(({ document }) => {
      this.open.set(keyOf(this.fileOf(document.uri)), document);
      this.invalidate(document.uri);
    });
    this.documents.onDidClose(({ document }) => {
      this.open.delete(keyOf(this.fileOf(document.uri)));
      this.invalidate(document.uri);
    });
    connection.onDidChangeWatchedFiles(({ changes }) => {
      for (const { uri } of changes) this.invalidate(uri);
    });
    this.documents.listen(connection);
  }

  /** Asks the editor to report changes on disk. A chunk can name a file of any kind. */
  watchDisk(): void {
    this.connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*" }] })
      .catch((error: unknown) => this.connection.console.warn(`Cannot watch files: ${error}`));
  }

  /** A document that is not a file, such as an old version, gets a path that no real file has. */
  fileOf(uri: string): string {
    const parsed = URI.parse(uri);
    return parsed.scheme === "file" ? parsed.fsPath : path.resolve("/", encodeURIComponent(uri));
  }

  /** In the editor's own spelling where the file is open. */
  uriOf(file: string): string {
    return this.open.get(keyOf(file))?.uri ?? URI.file(file).toString();
  }

  /** The open notebooks that are files, since only those have a folder for their paths. */
  openNotebooks(): string[] {
    return [...this.open.values()]
      .filter(({ uri }) => uri.startsWith("file:"))
      .map(({ uri }) => this.fileOf(uri))
      .filter(isNotebookPath);
  }

  /** Resolved again only after a change to a file that it was made from. */
  notebook(file: string): Notebook {
    const known = this.resolutions.get(keyOf(file));
    if (known) return known.notebook;
    const inputs = new Set<string>();
    const read = (input: string): string | undefined => {
      inputs.add(keyOf(input));
      return this.files.read(input);
    };
    const notebook = resolveNotebook(file, { ...this.files, read });
    this.resolutions.set(keyOf(file), { notebook, inputs });
    return notebook;
  }

  private invalidate(uri: string): void {
    const changed = keyOf(this.fileOf(uri));
    let isRelevant = this.open.has(changed);
    for (const [key, { inputs }] of this.resolutions) {
      // A folder that is moved or removed is reported without its files.
      const isInside = (input: string): boolean => input.startsWith(changed + path.sep);
      if (!inputs.has(changed) && ![...inputs].some(isInside)) continue;
      this.resolutions.delete(key);
      isRelevant = true;
    }
    if (isRelevant) this.changes.fire();
  }
}

/** Editors and notebooks may spell one Windows path in different cases. */
function keyOf(file: string): string {
  return process.platform === "win32" ? file.toLowerCase() : file;
}
