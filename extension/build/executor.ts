// Where a build or a publish has its notebooks run: on this machine, or as the jobs of a cluster.
import { UserError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { knitDocument, type KnittedDocument } from "../page/knitDocument";
import { knitNotebook } from "../run/knit";
import type { KnitOptions } from "../run/results";

/** How to run a notebook. It is plain data, so that it can go to another machine. */
export interface Task extends Pick<KnitOptions, "target" | "format" | "r" | "mode"> {
  /** Absolute. */
  out?: string;
  isOneFile?: boolean;
  /** The sources must still be as they are now when the run starts. */
  isForPublishing?: boolean;
}

export interface TaskContext extends Pick<KnitOptions, "signal" | "onProgress"> {
  /** Those whose output it reads. They have ended. */
  needed: Notebook[];
  /** Its other variants can start. `files` are the outputs that they will get from the cache. */
  onShared(files: string[]): void;
}

export interface Executed extends KnittedDocument {
  /** Milliseconds since 1970. */
  startedAt: number;
  endedAt: number;
  /** An earlier command started it. */
  isPickedUp?: boolean;
}

export interface Executor {
  /** Runs go to other machines, and so a notebook's variants go side by side. */
  readonly isCluster: boolean;
  /** A failure of the notebook's code is the result's `error`. Any other rejects. */
  knit(notebook: Notebook, task: Task, context: TaskContext): Promise<Executed>;
  /** Whether another command has begun this run, and may still be at it. */
  isUnderWay(notebook: Notebook, task: Task): boolean;
  /** The command has ended, so no later one is to pick up its runs. `signal` tells if it was cancelled. */
  close(signal?: AbortSignal): Promise<void>;
}

/** The run was stopped from outside, or could not begin. Another order of notebooks is no help. */
export class RunLost extends UserError {}

export function knitHere(
  notebook: Pick<Notebook, "variant"> & { document: { file: string } },
  task: Task,
  watchers: Pick<KnitOptions, "signal" | "onProgress" | "onBlock">,
): Promise<KnittedDocument> {
  const { target, format, r, mode, out, isOneFile } = task;
  const run = { ...watchers, r, mode };
  return target === "md"
    ? knitNotebook(notebook.document.file, { ...run, target, variant: notebook.variant })
    : knitDocument(notebook, { ...run, format, out, isOneFile });
}

export const localExecutor: Executor = {
  isCluster: false,
  async knit(notebook, task, { signal, onProgress }) {
    const startedAt = Date.now();
    const knitted = await knitHere(notebook, task, { signal, onProgress });
    return { ...knitted, startedAt, endedAt: Date.now() };
  },
  isUnderWay: () => false,
  close: async () => undefined,
};
