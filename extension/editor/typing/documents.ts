import * as vscode from "vscode";
import type { Document } from "../../../server/document/model";
import { chunksOf, isNotebookPath, parseDocument } from "../../../server/document/parse";
import { NOTEBOOK_TYPE } from "../documents";
import { cellOf, placeOf } from "../notebookView/positions";
import { regionOfCode, regionsOfNotebook, type Region } from "./regions";

/** Undefined for a document that is none of Selvage's. */
export function formOf(document: vscode.TextDocument): "text" | "cell" | "script" | undefined {
  const { uri, languageId } = document;
  if (uri.scheme === "vscode-notebook-cell")
    return cellOf(document)?.notebook.notebookType === NOTEBOOK_TYPE ? "cell" : undefined;
  if (isNotebookPath(uri.path) || ["rmd", "quarto"].includes(languageId)) return "text";
  return languageId === "r" ? "script" : undefined;
}

const parsed = new WeakMap<vscode.TextDocument, { version: number; notebook: Document }>();

/** Needs `loadRParser`. */
export function notebookOf(document: vscode.TextDocument): Document {
  const { version, uri } = document;
  if (parsed.get(document)?.version !== version)
    parsed.set(document, { version, notebook: parseDocument(document.getText(), uri.fsPath) });
  return parsed.get(document)!.notebook;
}

/** Needs `loadRParser`. */
export function regionsOf(document: vscode.TextDocument): Region[] {
  const form = formOf(document);
  if (form === "text") return regionsOfNotebook(notebookOf(document));
  const isCode = form === "script" || (form === "cell" && isRCell(document));
  return isCode ? [regionOfCode(document.getText())] : [];
}

/** A cell's language does not follow an `engine` option. */
function isRCell(document: vscode.TextDocument): boolean {
  if (document.languageId !== "r") return false;
  const { opening = "```{r}" } = placeOf(cellOf(document)!);
  const text = `${opening.replace(/^[\t >]*/, "")}\n${document.getText()}`;
  return chunksOf(parseDocument(text, ""))[0]?.engine === "r";
}

export function rangeOf(
  document: vscode.TextDocument,
  { start, end }: { start: number; end: number },
): vscode.Range {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}

/** Counts from 1. A selection that ends at the start of a line does not take that line in. */
export function linesIn({ start, end }: vscode.Range): { first: number; last: number } {
  const isShort = end.character === 0 && end.line > start.line;
  return { first: start.line + 1, last: end.line + (isShort ? 0 : 1) };
}
