import { UserError } from "../../server/document/errors";
import type { Block, Notebook } from "../../server/document/model";
import { createKernel } from "../kernels/createKernel";
import { Interrupted, type BlockOutput, type KernelSettings } from "../kernels/kernel";
import { locateAt, refuseUnrunnable } from "./failures";
import { keepValues, keptValues } from "./keptValues";
import { piecesOf, type WalkRequest, type WalkResult } from "./request";

/** Runs every block in a new process, with no cache and no tracking: a plain knit. */
export async function walkFresh(
  notebook: Notebook,
  settings: KernelSettings,
  request: WalkRequest,
): Promise<WalkResult> {
  const { signal } = request;
  const { blocks } = notebook.document;
  refuseUnrunnable(notebook, settings.params);
  const kernel = await createKernel(notebook, settings, signal);
  const interrupt = (): void => kernel.interrupt();
  signal?.addEventListener("abort", interrupt);
  let current: Block | undefined;
  try {
    await kernel.load(notebook);
    const unreadable = kernel.firstUnreadable?.();
    if (unreadable) throw unreadable;
    request.onProcess?.(await kernel.runtime());
    const outputs: BlockOutput[] = [];
    for (const block of blocks) {
      if (signal?.aborted) throw new Interrupted();
      const reason = "the cache was not used";
      request.onRun?.((current = block), reason);
      const output = await kernel.run(block);
      request.onDone?.(block, { output, status: "ran", reason });
      outputs.push(output);
      if (output.exit !== undefined) break;
    }
    current = undefined;
    const kept = keptValues(notebook);
    if (kept) await keepValues(kernel, kept);
    const result = {
      markdown: await kernel.assemble(piecesOf(blocks.length, outputs)),
      runtime: await kernel.runtime(),
      sessionInfo: settings.target === "html" ? await kernel.sessionInfo() : "",
    };
    await kernel.finish?.();
    return result;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const failure = locateAt(signal?.aborted ? new Interrupted() : error, notebook, current);
    if (current) request.onFail?.(current, failure);
    // The chunk's failure is the one to report, whatever becomes of the hook.
    if (current) await kernel.finish?.().catch(() => undefined);
    throw failure;
  } finally {
    signal?.removeEventListener("abort", interrupt);
    await kernel.dispose();
  }
}
