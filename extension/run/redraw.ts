// Draws a figure again on another device, as a draft that changes no result.
import path from "node:path";
import { UserError } from "../../server/base/errors";
import type { Block, Chunk } from "../../server/document/model";
import type { PlotFormat } from "../kernels/items";
import { Interrupted, type BlockOutput, type Figure } from "../kernels/kernel";
import { matchBlocks } from "./matchBlocks";
import { isCurrent } from "./results";
import type { ChunkDraft, SelectedCode } from "./selection";
import type { NotebookSession } from "./session";

/** Only Cairo's PDF device can write every alphabet, and on macOS that needs XQuartz. */
const DEVICES = {
  png: "png",
  svg: "svg",
  pdf: process.platform === "darwin" ? "pdf" : "cairo_pdf",
};

const CHANGED =
  "Its code no longer gives this very plot, so it can be saved only as it is shown. Run the code again, and save the new plot.";

/** Refuses unless the figure is still a current result of some chunk. */
export async function redrawChunk(
  session: NotebookSession,
  figure: Figure,
  format: PlotFormat,
): Promise<Uint8Array> {
  await session.update();
  const view = session
    .views()
    .find(({ state, output }) => isCurrent(state) && holds(output, figure));
  if (view?.block.kind !== "chunk") throw new UserError(CHANGED);
  const draft = { chunk: view.block, overrides: {} };
  return redraw(session, draft, figure, format, view.state === "fresh");
}

/** `blocks` are those that the notebook had when the selection ran. */
export async function redrawSelection(
  session: NotebookSession,
  { selected, blocks }: { selected: SelectedCode; blocks: Block[] },
  figure: Figure,
  format: PlotFormat,
): Promise<Uint8Array> {
  session.reread();
  const matches = [...matchBlocks(blocks, session.notebook.document.blocks)];
  const chunk = matches.find(([, earlier]) => earlier === selected.chunk)?.[0] as Chunk | undefined;
  if (!chunk) throw new UserError(CHANGED);
  return redraw(session, { ...selected, chunk }, figure, format, false);
}

/** Unless it `isSure`, the code first has to give the same picture, which is mostly in the cache. */
async function redraw(
  session: NotebookSession,
  draft: SelectedCode | ChunkDraft,
  figure: Figure,
  format: PlotFormat,
  isSure: boolean,
): Promise<Uint8Array> {
  const { notebook } = session;
  const run = async (more: Record<string, string>): Promise<BlockOutput | undefined> => {
    const overrides = { ...draft.overrides, ...more };
    const { output, error } = await session.runSelection({ ...draft, overrides });
    if (error) throw error;
    return output;
  };
  if (!isSure && !holds(await run({}), figure)) throw new UserError(CHANGED);
  const device = { dev: JSON.stringify(DEVICES[format]), "fig.ext": "NULL" };
  const output = await run(device).catch((error: unknown) => {
    // Arguments that were meant for the other device.
    if (error instanceof Interrupted || !(error instanceof UserError)) throw error;
    return run({ ...device, "dev.args": "NULL" });
  });
  if (notebook.document.text !== session.notebook.document.text)
    throw new UserError("The notebook was edited while the plot was drawn. Save it again.");
  const { dir, name } = path.posix.parse(figure.path);
  const wanted = path.posix.join(dir, `${name}.${format}`);
  const drawn = output?.figures.find((other) => path.posix.normalize(other.path) === wanted);
  if (drawn) return drawn.content;
  throw new UserError(
    `This picture is not drawn by the chunk's device, so there is no ${format.toUpperCase()} of it.`,
  );
}

function holds(output: BlockOutput | undefined, { path, content }: Figure): boolean {
  return !!output?.figures.some(
    (other) => other.path === path && Buffer.compare(other.content, content) === 0,
  );
}
