// One job, as the command that waits for it sees it.
import { setTimeout as sleep } from "node:timers/promises";
import { displayPath, UserError } from "../../server/base/errors";
import type { Notebook } from "../../server/document/model";
import { RunLost, type TaskContext } from "../build/executor";
import { UnknownParameter } from "../run/failures";
import { warn } from "../run/progress";
import { asFilePattern, cancelJob, listJobs, submitJob, type Listed } from "./commands";
import { follow, type Ending } from "./follow";
import type { JobFolder } from "./jobFolder";
import type { Failure, JobEvent, Order } from "./messages";
import type { Queue } from "./queue";
import { batchScript } from "./script";
import { SETTINGS_NAME, type JobSettings } from "./settings";
import { STATE_WORDS, type JobState, type Stop } from "./states";

const ADVICE: Partial<Record<Stop, string>> = {
  timeout: `Give it more "time" in ${SETTINGS_NAME}.`,
  "out-of-memory": `Give it more "mem" in ${SETTINGS_NAME}.`,
};

const LOG_LINES_SHOWN = 8;

/** What the user is shown of a job. */
export interface JobView {
  readonly notebook: Notebook;
  readonly id?: string;
  readonly state: JobState;
  /** Why it is queued, or the node that it runs on. */
  readonly detail?: string;
  /** The path of its log, which is there once it has started. */
  readonly log: string;
  cancel(): Promise<void>;
}

export type JobContext = Partial<Pick<TaskContext, "signal" | "onProgress" | "onShared">>;

export class Job implements JobView {
  id?: string;
  state: JobState = "queued";
  detail?: string;
  readonly log: string;
  private block?: Extract<JobEvent, { kind: "block" }>;

  constructor(
    readonly notebook: Notebook,
    readonly folder: JobFolder,
    readonly order: Order,
    private readonly context: JobContext,
    private readonly onChange: (job: JobView) => void,
  ) {
    this.log = folder.log;
    this.id = folder.read("id");
  }

  get title(): string {
    return this.id ? `Job ${this.id}` : "Its job";
  }

  async submit(settings: JobSettings): Promise<void> {
    const { name, resources } = this.order;
    const log = asFilePattern(this.log);
    const own = [`--job-name=${name}`, `--output=${log}`, `--error=${log}`, "--open-mode=append"];
    // A job that Slurm starts over by itself would hide the preemption or the node's failure.
    const options = [...resources, ...own, "--no-requeue", `--chdir=${this.notebook.project.root}`];
    try {
      this.id = await submitJob(options, batchScript(this.folder, settings));
    } catch (error) {
      // A busy controller may take the job and still not answer in time.
      this.id = (await listJobs().catch(() => undefined))?.get(name)?.id;
      if (!this.id) throw this.refusal((error as Error).message, settings);
    }
    this.folder.note("id", this.id);
    this.announce("was submitted");
  }

  /** Says `words` of the job, with the place of its log. */
  announce(words: string): void {
    this.context.onProgress?.(`${this.title} ${words}. Its log is ${this.shownLog}`);
    this.onChange(this);
  }

  async follow(queue: Queue): Promise<Ending> {
    const ending = await follow(this.folder, this.order, queue, {
      signal: this.context.signal,
      onEvent: (event) => this.receive(event),
      onListed: (listed) => this.list(listed),
    });
    const { result, stop } = ending;
    this.change(stop ?? (result && !result.failure ? "completed" : "failed"));
    return ending;
  }

  cancel(): Promise<void> {
    return cancelJob(this.order.name).catch(({ message }: Error) => {
      throw new UserError(`${this.title} could not be cancelled: ${message}`);
    });
  }

  /** For a command that is cancelled. */
  async abandon(): Promise<void> {
    // At a logout, SIGHUP follows SIGTERM at once. It then ends the command here, and the job goes on.
    await sleep(200);
    try {
      await this.cancel().catch(() => sleep(2000).then(() => this.cancel()));
      this.folder.note("cancelled");
      this.change("cancelled");
    } catch (error) {
      const advice = `Run "scancel --name=${this.order.name}"`;
      warn(this.context.onProgress, `${(error as Error).message}. ${advice}`);
    }
  }

  /** Why a job that left no result, or that was stopped, has failed. */
  explain({ stop }: Ending, { setup }: JobSettings): RunLost {
    const location = { file: this.order.file, line: this.block?.line ?? 1 };
    if (stop) {
      const place = this.block ? ` in ${this.block.subject}` : "";
      const isKept = this.block && this.order.task.mode !== "plain";
      const sentences = [
        `${this.title} ${STATE_WORDS[stop]}${place}.`,
        isKept && "The chunks that it finished are in the cache.",
        ADVICE[stop],
        this.folder.read("log") !== undefined && `Its log is ${this.shownLog}`,
      ];
      return new RunLost(sentences.filter(Boolean).join(" "), location);
    }
    const log = this.folder.read("log");
    if (log === undefined) {
      const message = `${this.title} failed and wrote no log. Is the project on a disk that the nodes share?`;
      return new RunLost(message, location);
    }
    const line = setup[parseInt(this.folder.read("setup") ?? "")];
    const cause = line ? "stopped at this set-up line" : "ended without a result";
    const lastWords = log.trimEnd().split("\n").slice(-LOG_LINES_SHOWN).join("\n");
    const message = `${this.title} ${cause}. Its log is ${this.shownLog}\n${lastWords}`;
    return new RunLost(message.trimEnd(), line?.location ?? location);
  }

  private get shownLog(): string {
    return displayPath(this.log, this.notebook.project.root);
  }

  private refusal(message: string, { options }: JobSettings): RunLost {
    this.folder.note("cancelled");
    this.folder.note("closed");
    const blamed = [...options].find(([name]) => message.toLowerCase().includes(name))?.[1];
    const location = blamed?.location ?? { file: this.order.file, line: 1 };
    return new RunLost(`Slurm did not take the job: ${message}`, location);
  }

  private receive(event: JobEvent): void {
    const { onProgress, onShared } = this.context;
    if (event.kind === "started") this.change("running", `on ${event.node}`);
    else if (event.kind === "block") this.block = event;
    else if (event.kind === "shared") onShared?.(event.files);
    else if (event.kind !== "progress") return;
    else if (event.isWarning && event.located) warn(onProgress, event.located);
    else onProgress?.(event.message, event.isWarning ? "warning" : undefined);
  }

  private list({ id, state, node, reason }: Listed): void {
    this.id ??= id;
    if (state === "RUNNING") this.change("running", `on ${node}`);
    else if (state === "SUSPENDED") this.change("queued", "(suspended)");
    else if (this.state === "queued" && reason !== "None") this.change("queued", `(${reason})`);
  }

  private change(state: JobState, detail?: string): void {
    if (state === this.state && detail === this.detail) return;
    Object.assign(this, { state, detail, id: this.id ?? this.folder.read("id") });
    this.context.onProgress?.([this.title, STATE_WORDS[state], detail].filter(Boolean).join(" "));
    this.onChange(this);
  }
}

export function asError({ kind, message, location, calls }: Failure): UserError {
  return new (kind === "unknown-parameter" ? UnknownParameter : UserError)(
    message,
    location,
    calls,
  );
}
