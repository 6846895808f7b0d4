// A build in a new process, with no cache and no tracking.
import { UserError } from "../../server/base/errors";
import type { Block, Notebook } from "../../server/document/model";
import { createKernel } from "../kernels/createKernel";
import { Interrupted, type BlockOutput, type KernelSettings } from "../kernels/kernel";
import { closeDocument } from "./closing";
import { locateAt, refuseUnrunnable } from "./failures";
import type { RunResult, Watchers } from "./request";
import { blockSteps } from "./steps";
import { Traversal, type Visitor } from "./traversal";

const reason = "the cache was not used";

export async function knitPlainly(
  notebook: Notebook,
  settings: KernelSettings,
  watchers: Watchers,
): Promise<RunResult> {
  const { signal } = watchers;
  refuseUnrunnable(notebook, settings.params);
  const kernel = await createKernel(notebook, settings, signal);
  const interrupt = (): void => kernel.interrupt();
  signal?.addEventListener("abort", interrupt);
  const outputs: BlockOutput[] = [];
  let current: Block | undefined;
  const visitor: Visitor = {
    hasHook: () => true,
    lookUp: async () => ({ found: { reason } }),
    defer: () => false,
    async take({ step: { block } }, work) {
      if (signal?.aborted) throw new Interrupted();
      current = block;
      if (block) watchers.onRun?.(block, reason);
      const output = await (work?.(kernel) ?? kernel.run(block as Block));
      if (block) watchers.onDone?.(block, { output, status: "ran", reason });
      outputs.push(output);
      current = undefined;
      return { hasRun: true, exits: output.exit !== undefined };
    },
  };
  try {
    await kernel.load(notebook);
    const unreadable = kernel.firstUnreadable?.();
    if (unreadable) throw unreadable;
    watchers.onProcess?.(await kernel.runtime());
    const traversal = new Traversal(visitor);
    await traversal.go(blockSteps(notebook));
    const runtime = await kernel.runtime();
    const closed = await closeDocument(traversal, visitor, outputs, { notebook, settings });
    return { ...closed, runtime };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const failure = locateAt(signal?.aborted ? new Interrupted() : error, notebook, current);
    if (current) watchers.onFail?.(current, failure);
    // The chunk's failure is the one to report, whatever becomes of the hook.
    if (current) await kernel.finish?.().catch(() => undefined);
    throw failure;
  } finally {
    signal?.removeEventListener("abort", interrupt);
    await kernel.dispose();
  }
}
