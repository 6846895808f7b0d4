// Runs each notebook as a Slurm job, or picks up the job that another command has submitted for it.
import { isDeepStrictEqual } from "node:util";
import { displayPath } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { type Executed, type Executor, type Task, type TaskContext } from "../build/executor";
import { Interrupted } from "../kernels/kernel";
import { refuseUnrunnable } from "../run/failures";
import { warn, type OnProgress } from "../run/progress";
import { checkForSlurm, listJobs } from "./commands";
import { follow, type Ending } from "./follow";
import { asError, Job, type JobContext, type JobView } from "./job";
import { JobSeries, type JobFolder } from "./jobFolder";
import type { JobResult, Order } from "./messages";
import { findChangeSince, makeOrder } from "./order";
import { Queue } from "./queue";
import { readJobSettings, type JobSettings } from "./settings";
import { awaitFiles, LAG_MS } from "./sharedDisk";

/** At a time, where the user gives no number. */
export const DEFAULT_JOBS = 10;

/** A job that starts at once says so itself, sooner than this. */
const FIRST_LOOK_MS = 4000;

export interface SlurmWatchers {
  /** For what concerns no one job. */
  onProgress?: OnProgress;
  /** Gets the same object each time that a job changes. */
  onJob?(job: JobView): void;
}

export class SlurmExecutor implements Executor {
  readonly isCluster = true;
  private readonly queue: Queue;
  private readonly settings = new Map<string, JobSettings>();
  /** The folders of the jobs that this command has seen end. */
  private readonly ended = new Map<string, JobFolder>();
  /** The jobs of other commands that this one has yet to come to, by their folders. */
  private readonly unclaimed = new Map<string, Job>();
  private readonly submittedAt = new Map<Notebook, number>();
  private readonly written = new Set<string>();

  /** Fails at once where there is no Slurm, or the settings of one of `notebooks` are bad. */
  constructor(
    notebooks: Notebook[],
    private readonly watchers: SlurmWatchers = {},
  ) {
    for (const notebook of notebooks) this.settingsOf(notebook);
    checkForSlurm();
    this.queue = new Queue((message) =>
      warn(watchers.onProgress, `squeue failed, and will be asked again: ${message}`),
    );
  }

  isUnderWay(notebook: Notebook, task: Task): boolean {
    const folder = new JobSeries(notebook, task).latest();
    const order = folder && this.isOpen(folder) && !folder.has("exit") && folder.readOrder();
    if (order) this.unclaimed.set(folder.path, this.jobOf(notebook, folder, order, this.watchers));
    return !!order;
  }

  async knit(notebook: Notebook, task: Task, context: TaskContext): Promise<Executed> {
    refuseUnrunnable(notebook, notebook.variant?.params);
    for (;;) {
      if (context.signal?.aborted) throw new Interrupted();
      const executed = await this.attempt(notebook, task, context);
      if (executed) return executed;
    }
  }

  async close(signal?: AbortSignal): Promise<void> {
    for (const folder of this.ended.values()) folder.note("closed");
    if (signal?.aborted)
      await Promise.all([...this.unclaimed.values()].map((job) => job.abandon()));
  }

  private jobOf(notebook: Notebook, folder: JobFolder, order: Order, context: JobContext): Job {
    this.unclaimed.delete(folder.path);
    return new Job(notebook, folder, order, context, (job) => this.watchers.onJob?.(job));
  }

  /** Undefined where an earlier job turned out to be of no use, or another command came first. */
  private async attempt(
    notebook: Notebook,
    task: Task,
    context: TaskContext,
  ): Promise<Executed | undefined> {
    const settings = this.settingsOf(notebook);
    const series = new JobSeries(notebook, task);
    const order = makeOrder(notebook, task, settings, { stem: series.stem, written: this.written });
    const last = series.latest();
    const earlier = last && !last.has("closed") && !this.ended.has(last.path) && last.readOrder();
    if (last && earlier) {
      const job = this.jobOf(notebook, last, earlier, context);
      if (this.isOpen(last) && (await this.serves(job, order, context)))
        return this.pickUp(job, context);
      await this.withdraw(job, context);
    }
    const folder = await series.claim(last, order);
    if (!folder) return undefined;
    const job = this.jobOf(notebook, folder, order, context);
    await job.submit(settings);
    this.queue.expectChange(FIRST_LOOK_MS);
    return this.collect(job, await this.followToEnd(job), context);
  }

  private isOpen(folder: JobFolder): boolean {
    return !folder.has("closed") && !folder.has("cancelled") && !this.ended.has(folder.path);
  }

  private async serves(job: Job, wanted: Order, { needed }: TaskContext): Promise<boolean> {
    const { purpose, resources, submitter, name } = job.order;
    const isEarly = needed.some((other) => (this.submittedAt.get(other) ?? 0) > submitter.at);
    if (purpose !== wanted.purpose || isEarly) return false;
    if (isDeepStrictEqual(resources, wanted.resources) || job.folder.has("result")) return true;
    // New resources are worth a place in the queue, but not work that is being done.
    const jobs = await listJobs().catch(() => undefined);
    return !jobs || jobs.get(name)?.state === "RUNNING";
  }

  private async pickUp(job: Job, context: TaskContext): Promise<Executed | undefined> {
    const hadEnded = job.folder.has("result") || job.folder.has("exit");
    job.announce(`from ${new Date(job.order.submitter.at).toLocaleString()} is picked up`);
    this.queue.expectChange();
    const ending = await this.followToEnd(job);
    const { result, stop, isUnsubmitted } = ending;
    // In case it is submitted after all.
    if (isUnsubmitted) job.folder.note("cancelled");
    // A failure does not tell what it read, and that may have been mended since.
    if (isUnsubmitted || (hadEnded && !stop && job.state === "failed")) return undefined;
    if (result && !stop) {
      await this.awaitOutputs(result, context);
      const change = await findChangeSince(job.order, result);
      if (change) {
        context.onProgress?.(`${job.title} is of no use, since ${change} has changed`);
        return undefined;
      }
    }
    return { ...(await this.collect(job, ending, context)), isPickedUp: true };
  }

  /** Two jobs of one page would write the same files. */
  private async withdraw(job: Job, { signal, onProgress }: TaskContext): Promise<void> {
    if (job.folder.has("exit")) return;
    if (!job.folder.has("cancelled"))
      onProgress?.(`${job.title} is cancelled, since the notebook or its settings have changed`);
    job.folder.note("cancelled");
    await job.cancel();
    this.queue.expectChange(500);
    await follow(job.folder, job.order, this.queue, { signal });
  }

  private async followToEnd(job: Job): Promise<Ending> {
    try {
      const ending = await job.follow(this.queue);
      this.ended.set(job.folder.path, job.folder);
      return ending;
    } catch (error) {
      if (error instanceof Interrupted) await job.abandon();
      throw error;
    }
  }

  private async collect(job: Job, ending: Ending, context: TaskContext): Promise<Executed> {
    const { notebook, order } = job;
    const { result, stop } = ending;
    this.submittedAt.set(notebook, order.submitter.at);
    if (stop || !result) throw job.explain(ending, this.settingsOf(notebook));
    const error = result.failure && asError(result.failure);
    if (!result.knitted) throw error;
    for (const file of await this.awaitOutputs(result, context)) {
      if (context.signal?.aborted) throw new Interrupted();
      const name = displayPath(file, notebook.project.root);
      warn(context.onProgress, `${job.title} wrote ${name}, but this machine does not see it`);
    }
    for (const file of Object.keys(result.stamps)) this.written.add(file);
    return { ...result.knitted, error };
  }

  private awaitOutputs({ stamps, knitted }: JobResult, { signal }: TaskContext): Promise<string[]> {
    return awaitFiles(
      stamps,
      Math.min((knitted?.endedAt ?? 0) + LAG_MS - Date.now(), LAG_MS),
      signal,
    );
  }

  private settingsOf(notebook: Notebook): JobSettings {
    const { file } = notebook.document;
    if (!this.settings.has(file)) this.settings.set(file, readJobSettings(notebook));
    return this.settings.get(file) as JobSettings;
  }
}
