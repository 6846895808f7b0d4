import * as vscode from "vscode";
import type { Cell, FileForm, Layout } from "../../cells/model";
import { readCells } from "../../cells/read";
import { newFileForm, writeCells } from "../../cells/write";

const { Code, Markup } = vscode.NotebookCellKind;

export const serializer: vscode.NotebookSerializer = {
  deserializeNotebook(content) {
    const { cells, form } = readCells(content);
    const data = new vscode.NotebookData(
      cells.map(({ isCode, value, language, origin }) => {
        const cell = new vscode.NotebookCellData(isCode ? Code : Markup, value, language);
        cell.metadata = { origin };
        return cell;
      }),
    );
    data.metadata = { form };
    return data;
  },
  serializeNotebook({ cells, metadata }) {
    const { bytes, unwritable } = write(cells, metadata?.form);
    if (!unwritable) return bytes;
    throw new Error(
      `The file is in Windows-1252, which has no "${unwritable}". Remove that character, or first save the file as UTF-8 from its text.`,
    );
  },
};

const layouts = new WeakMap<vscode.NotebookDocument, { key: string; layout: Layout }>();

/** The file as saving would write it now. */
export function layoutOf(view: vscode.NotebookDocument): Layout {
  const cells = view.getCells();
  // A cell's text reaches the extension before the notebook's version does.
  const versions = cells.map(({ document }) => document.version + document.languageId);
  const key = [view.version, ...versions].join();
  const known = layouts.get(view);
  if (known?.key === key) return known.layout;
  const data = cells.map(({ kind, document, metadata }) => ({
    kind,
    metadata,
    value: document.getText(),
    languageId: document.languageId,
  }));
  const layout = write(data, view.metadata.form);
  layouts.set(view, { key, layout });
  return layout;
}

function write(data: vscode.NotebookCellData[], form: FileForm = newFileForm): Layout {
  const cells = data.map(({ kind, value, languageId, metadata }): Cell => ({
    isCode: kind === Code,
    value,
    language: languageId,
    origin: metadata?.origin,
    header: metadata?.header,
  }));
  return writeCells(cells, form);
}
