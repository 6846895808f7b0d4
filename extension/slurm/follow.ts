// Follows one job to its end. Its files tell most, so Slurm is seldom asked.
import os from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { Interrupted } from "../kernels/kernel";
import { recallState, type Listed } from "./commands";
import type { JobFolder } from "./jobFolder";
import type { JobEvent, JobResult, Order } from "./messages";
import type { Queue } from "./queue";
import { LAG_MS, refresh } from "./sharedDisk";
import { endingOf, findStop, type Stop } from "./states";

/** How long another command may take from claiming a job to having it in the queue. */
const SUBMISSION_MS = 180_000;
/** For the files of a job that Slurm had forgotten before this command began. */
const SHORT_LAG_MS = 3000;

export interface Ending {
  result?: JobResult;
  stop?: Stop;
  /** The command that claimed it never got it into the queue. */
  isUnsubmitted?: boolean;
}

export interface Followers {
  signal?: AbortSignal;
  onEvent?(event: JobEvent): void;
  /** While it has not ended. */
  onListed?(job: Listed): void;
}

export function follow(
  folder: JobFolder,
  order: Order,
  queue: Queue,
  followers: Followers,
): Promise<Ending> {
  return new Follower(folder, order, queue, followers).run();
}

class Follower {
  private eventCount = 0;
  private newsAt = performance.now();
  /** An earlier listing may not have the job yet, or not its end. */
  private trustedFrom = performance.now();
  private hasId = false;
  private hasLeft = false;
  private wasActive = false;
  /** Set when Slurm is done with the job. */
  private end?: { state?: string; deadline: number };

  constructor(
    private readonly folder: JobFolder,
    private readonly order: Order,
    private readonly queue: Queue,
    private readonly followers: Followers,
  ) {}

  async run(): Promise<Ending> {
    const { signal } = this.followers;
    for (;;) {
      if (signal?.aborted) throw new Interrupted();
      this.readFiles();
      if (!this.end) await this.readQueue();
      const ending = this.conclude();
      this.tell(ending?.result?.events.slice(this.eventCount) ?? []);
      if (ending) return ending;
      const pause = Math.min(Math.max((performance.now() - this.newsAt) / 20, 100), 2000);
      await sleep(pause, undefined, { signal }).catch(() => undefined);
    }
  }

  private tell(events: JobEvent[]): void {
    for (const event of events) {
      this.eventCount++;
      this.newsAt = performance.now();
      if (event.kind === "stopping") this.queue.expectChange(200);
      this.followers.onEvent?.(event);
    }
  }

  private readFiles(): void {
    const { folder } = this;
    refresh(folder.path);
    this.tell(folder.readEvents(this.eventCount));
    if (!this.hasId && folder.has("id")) {
      this.hasId = true;
      this.trustedFrom = performance.now();
    }
    if (!this.hasLeft && (folder.has("exit") || folder.has("result"))) {
      this.hasLeft = true;
      this.trustedFrom = this.newsAt = performance.now();
      this.queue.expectChange(100);
    }
  }

  private async readQueue(): Promise<void> {
    const listing = this.queue.since(this.trustedFrom);
    if (!listing) return;
    const job = listing.jobs?.get(this.order.name);
    const finish = (state: string | undefined, patience: number): void =>
      void (this.end = { state, deadline: performance.now() + patience });
    if (!listing.jobs) {
      if (this.folder.has("result")) finish(undefined, LAG_MS);
    } else if (!job) {
      if (!this.hasId && !this.hasLeft && this.maySoonBeSubmitted()) return;
      const id = this.folder.read("id");
      const state = id && (await recallState(id, this.order.name));
      finish(state, this.wasActive || this.eventCount > 0 ? LAG_MS : SHORT_LAG_MS);
    } else if (endingOf(job.state)) {
      finish(job.state, LAG_MS);
    } else if (job.state === "COMPLETING") {
      // A node may take minutes to clean up, and until then this state hides how the job ended.
      const result = this.folder.readResult();
      if (result && !result.failure) finish(undefined, LAG_MS);
    } else {
      this.wasActive = true;
      this.followers.onListed?.(job);
    }
  }

  private conclude(): Ending | undefined {
    const { folder, end } = this;
    if (!end) return undefined;
    const result = folder.readResult();
    const log = folder.read("log");
    const stop = findStop(end.state, log ?? "");
    // A run that ended well stands, unless the kernel killed one of its workers.
    if (result && !result.failure && stop !== "out-of-memory") return { result };
    if (stop || result) return { result, stop };
    const status = folder.read("exit")?.trim();
    if (status && (status !== "0" || folder.has("setup"))) return {};
    if (performance.now() < end.deadline) return undefined;
    if (end.state) return {};
    return this.hasId || log !== undefined ? { stop: "lost" } : { isUnsubmitted: true };
  }

  private maySoonBeSubmitted(): boolean {
    const { host, pid, at } = this.order.submitter;
    if (this.folder.has("closed") || Date.now() - at > SUBMISSION_MS) return false;
    try {
      return host !== os.hostname() || process.kill(pid, 0);
    } catch {
      return false;
    }
  }
}
