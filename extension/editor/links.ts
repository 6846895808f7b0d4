// Sessions name files by their real paths; VS Code names them as they were opened, links and all.
import path from "node:path";
import * as vscode from "vscode";
import { realLocation, realPath } from "../../server/base/paths";
import { spellingOf } from "../run/links";

/** The name that a session has for the file. */
export function fileOf(uri: vscode.Uri): string {
  return realLocation(uri.fsPath);
}

/** Gives a test of whether a document is `file`, by any of its names. */
export function isDocumentOf(file: string): (document: { uri: vscode.Uri }) => boolean {
  const { fsPath } = vscode.Uri.file(file);
  let real: string | undefined;
  return ({ uri }) =>
    uri.scheme === "file" &&
    (uri.fsPath === fsPath || realPath(uri.fsPath) === (real ??= realPath(file)));
}

/** The file as the user has it open, or else as they would find it. Any other name is another tab. */
export function uriOf(file: string): vscode.Uri {
  const { textDocuments, notebookDocuments, workspaceFolders = [] } = vscode.workspace;
  const open = [...textDocuments, ...notebookDocuments].filter(({ uri }) => uri.scheme === "file");
  const own = open.filter(isDocumentOf(file));
  const { fsPath } = vscode.Uri.file(file);
  const found =
    own.find(({ isDirty }) => isDirty) ?? own.find(({ uri }) => uri.fsPath === fsPath) ?? own[0];
  if (found) return found.uri;
  const real = realLocation(file);
  const folders = [
    ...workspaceFolders.flatMap(({ uri }) => (uri.scheme === "file" ? uri.fsPath : [])),
    ...open.map(({ uri }) => path.dirname(uri.fsPath)),
  ];
  return vscode.Uri.file(spellingOf([...new Set(folders)])(real));
}
