// What a job does on its node: runs one notebook, and leaves the whole run for the command.
import os from "node:os";
import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { version } from "../../package.json";
import { describeError, displayPath, UserError } from "../../server/base/errors";
import { isInside } from "../../server/base/paths";
import type { Block, Notebook } from "../../server/document/model";
import { knitHere } from "../build/executor";
import { findR } from "../kernels/findR";
import { needsR } from "../kernels/needsR";
import type { KnittedDocument } from "../page/knitDocument";
import { resolveEditions } from "../project/editions";
import { UnknownParameter } from "../run/failures";
import type { JobFolder } from "./jobFolder";
import type { Failure, JobEvent, JobResult, Order } from "./messages";
import { findDifference, hashSources, outputsOf } from "./order";
import { awaitFiles, LAG_MS, stampFiles } from "./sharedDisk";
import { SharedPart } from "./sharedPart";

/** Whether the notebook ran to its end. `signal` is Slurm's order to stop. */
export async function runJob(folder: JobFolder, signal: AbortSignal): Promise<boolean> {
  const order = await readOrder(folder, signal);
  if (folder.has("cancelled")) return false;
  const events: JobEvent[] = [];
  const tell = (event: JobEvent): number => {
    events.push(event);
    return folder.addEvent(event);
  };
  signal.addEventListener("abort", () => tell({ kind: "stopping" }));
  const node = process.env.SLURMD_NODENAME ?? os.hostname();
  console.log(`Selvage ${version} on ${node}, ${new Date().toISOString()}`);
  const startedAt = tell({ kind: "started", node });
  const result: JobResult = { sources: {}, stamps: {}, events };
  try {
    const unseen = await awaitFiles(order.stamps, LAG_MS, signal);
    for (const file of unseen) console.log(`This node does not see ${file} as it was submitted`);
    const [notebook] = (await resolveEditions([order])) as [Notebook];
    result.sources = hashSources(order.file, order.task);
    checkCanRun(notebook, order, result);
    const { error, ...knitted } = await knit(notebook, order, tell, signal);
    const outputs = [...outputsOf(knitted).keys()];
    result.stamps = stampFiles(outputs.filter((file) => isInside(notebook.project.root, file)));
    result.knitted = { ...knitted, startedAt, endedAt: tell({ kind: "ended" }) };
    if (error) throw error;
    console.log("Done");
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    console.log(describeError(error, path.dirname(order.file)));
    result.failure = asFailure(error);
  }
  if (!signal.aborted) folder.writeResult(result);
  return !result.failure;
}

async function readOrder(folder: JobFolder, signal: AbortSignal): Promise<Order> {
  await awaitFiles({ [folder.fileOf("order")]: 0 }, LAG_MS, signal);
  const order = folder.readOrder();
  if (!order)
    throw new UserError(
      "This node has another key to the cache than the login node. If they do not share your home folder, set SELVAGE_CACHE_KEY.",
    );
  if (order.version !== version)
    throw new UserError("Selvage was updated while the job waited. Submit it again.");
  return order;
}

function checkCanRun(notebook: Notebook, order: Order, { sources }: JobResult): void {
  const edited = order.task.isForPublishing && findDifference(order.sources, sources);
  if (edited)
    throw new UserError(
      `${displayPath(edited, notebook.project.root)} changed while it was being published, so nothing was published. Publish again.`,
    );
  if (order.hasR && needsR(notebook) && !findR(order.task.r))
    throw new UserError('The node has no R. Load one under "setup:" in _slurm.yml', {
      file: order.file,
      line: 1,
    });
}

async function knit(
  notebook: Notebook,
  { task }: Order,
  tell: (event: JobEvent) => void,
  signal: AbortSignal,
): Promise<KnittedDocument> {
  const shared = new SharedPart(notebook, (files) => tell({ kind: "shared", files }));
  const start = (block: Block): void => {
    const subject = block.kind === "chunk" ? `chunk ${block.label}` : "inline code";
    tell({ kind: "block", subject, line: block.startLine });
    shared.start(block);
  };
  try {
    return await knitHere(notebook, task, {
      signal,
      onBlock: { start, end: (_, record) => shared.end(record) },
      onProgress(message, kind, located) {
        console.log(message);
        tell({ kind: "progress", message, isWarning: kind === "warning", located });
      },
    });
  } finally {
    shared.finish();
    await nextTurn();
  }
}

function asFailure(error: UserError): Failure {
  const { message, location, calls } = error;
  const kind = error instanceof UnknownParameter ? "unknown-parameter" : "notebook";
  return { kind, message, location, calls };
}
