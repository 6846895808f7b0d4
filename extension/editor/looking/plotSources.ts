// The plots of a chunk, of a selection and of a console.
import fs from "node:fs";
import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { Notebook } from "../../../server/document/model";
import type { ConsoleViews } from "../../console/console";
import { drawRecorded } from "../../console/drawRecorded";
import type { Figure } from "../../kernels/kernel";
import { redrawChunk, redrawSelection } from "../../run/redraw";
import { isCurrent } from "../../run/results";
import type { NotebookSession } from "../../run/session";
import type { Notebooks } from "../notebooks";
import { chosenR } from "../rSetting";
import { placeOf, type StatementRun } from "./outputEntry";
import { inDrawnOrder, type Plot } from "./plot";
import type { PlotViewer } from "./plotViewer";

/** Its session may have been replaced since the plot was drawn. */
export function sessionFinder(notebooks: Notebooks, uri: vscode.Uri): () => NotebookSession {
  return () => {
    const session = notebooks.find(uri)?.session;
    if (session) return session;
    throw new UserError(`Open ${path.basename(uri.fsPath)} first, since its code has to draw it.`);
  };
}

/** `index` counts from 0 in the `figures` of the chunk's output. */
export function openChunkPlot(
  viewer: PlotViewer,
  findSession: () => NotebookSession,
  line: number,
  index?: number,
): void {
  const { notebook } = findSession();
  const view = findSession()
    .views()
    .find(({ block }) => block.startLine <= line && line <= block.endLine);
  if (view?.block.kind !== "chunk") throw new UserError("Put the cursor in a chunk with a plot.");
  const { block, output, state } = view;
  const figures = inDrawnOrder(output?.figures ?? []);
  const wanted = index === undefined ? figures[0] : output?.figures[index];
  const plots = figures.map((figure, at): Plot => ({
    figure,
    title: `${isCurrent(state) ? "" : "Old output · "}${block.label} · ${path.basename(notebook.document.file)}`,
    stem: stemOf(notebook, figures.length > 1 ? `${block.label}-${at + 1}` : block.label),
    redraw: async (format) => redrawChunk(findSession(), figure, format),
  }));
  const chosen = plots.find(({ figure }) => figure === wanted);
  if (chosen) return viewer.open(plots, chosen);
  throw new UserError(
    output ? "This chunk has no such plot." : "Run this chunk first, to draw its plots.",
  );
}

export function selectionPlot(
  run: StatementRun,
  figure: Figure,
  findSession: () => NotebookSession,
): Plot {
  const origin = { selected: run.selected, blocks: run.notebook.document.blocks };
  return {
    figure,
    title: placeOf(run),
    stem: stemOf(run.notebook, "plot"),
    redraw: async (format) => redrawSelection(findSession(), origin, figure, format),
  };
}

/** R waits while this runs, and its files go with it, so they are copied at once. */
export function consolePlots(
  viewer: PlotViewer,
  session: NotebookSession,
  newFile: () => string,
): ConsoleViews["plot"] {
  let page: number | undefined;
  return ({ image, recorded, isNewPage }) => {
    const { notebook } = session;
    const setting = chosenR(vscode.Uri.file(notebook.document.file));
    const copy = newFile();
    fs.copyFileSync(recorded, copy);
    const plot: Plot = {
      title: "Console",
      figure: { path: "plot.png", content: fs.readFileSync(image) },
      stem: stemOf(notebook, "console"),
      file: { path: copy, bytes: fs.statSync(copy).size },
      redraw: (format) => drawRecorded(copy, format, notebook.project, setting),
    };
    page = viewer.add(plot, isNewPage ? undefined : page);
    viewer.reveal({ preserveFocus: true });
  };
}

function stemOf({ document }: Notebook, name: string): string {
  return path.join(path.dirname(document.file), name.replace(/[^\p{L}\p{N}._-]+/gu, "-"));
}
