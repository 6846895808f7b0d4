// Ctrl+Enter with its output view, and the plot viewer.
import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { ConsoleViews } from "../../console/console";
import type { Figure } from "../../kernels/kernel";
import type { NotebookSession } from "../../run/session";
import { lineIn, registerHandlers } from "../commands";
import { isNotebook } from "../documents";
import { showFailure } from "../messages";
import type { Notebooks } from "../notebooks";
import { registerRunSelection, type FollowRun } from "../textView/runSelection";
import { OutputView } from "./outputView";
import { inDrawnOrder, type Plot } from "./plot";
import { consolePlots, openChunkPlot, selectionPlot, sessionFinder } from "./plotSources";
import { PlotViewer } from "./plotViewer";
import { Scratch } from "./scratch";

type MakeViews = (session: NotebookSession, uri: vscode.Uri) => Omit<ConsoleViews, "plot">;

export interface Looking extends vscode.Disposable {
  /** For one console of that session. */
  plotsOf(session: NotebookSession): ConsoleViews["plot"];
}

export function registerLooking(
  notebooks: Notebooks,
  extension: vscode.Uri,
  viewsFor: MakeViews,
): Looking {
  const scratch = new Scratch();
  const output = new OutputView(extension);
  const viewer = new PlotViewer(extension);

  const follow: FollowRun = (run, { session, uri }) => {
    const plotOf = (figure: Figure): Plot =>
      selectionPlot(run, figure, sessionFinder(notebooks, uri));
    const update = output.add(run, {
      interrupt: () => session.interrupt(),
      openPlot(figure) {
        const plot = plotOf(figure);
        viewer.open([plot], plot);
      },
    });
    return {
      newFolder: scratch.newTableFolder,
      show(look) {
        const views = viewsFor(session, uri);
        if (look.kind === "help") views.help(look);
        else views.table(look);
      },
      onChange() {
        update();
        for (const figure of inDrawnOrder(run.result.output?.figures ?? []))
          viewer.add(plotOf(figure));
      },
    };
  };

  const openPlot = async (resource: unknown, line: unknown, index: unknown): Promise<void> => {
    // A link in a hover can pass only text.
    const given = typeof resource === "string" ? vscode.Uri.parse(resource) : resource;
    const uri = given instanceof vscode.Uri && isNotebook(given) ? given : notebooks.activeUri;
    if (!uri) throw new UserError("Put the cursor in a chunk with a plot.");
    const at = lineIn(uri, line);
    await (await notebooks.open(uri)).session.update();
    const chosen = typeof index === "number" ? index : undefined;
    openChunkPlot(viewer, sessionFinder(notebooks, uri), at, chosen);
  };

  const all = vscode.Disposable.from(
    ...[output, viewer, scratch],
    registerRunSelection(notebooks, follow),
    vscode.commands.registerCommand("selvage.openPlot", (resource, line, index) =>
      openPlot(resource, line, index).catch(showFailure),
    ),
    registerHandlers({
      clearOutput: () => output.clear(),
      showPlots: () => viewer.reveal({ preserveFocus: false }),
    }),
  );
  return {
    plotsOf: (session) => consolePlots(viewer, session, scratch.newFile),
    dispose: () => void all.dispose(),
  };
}
