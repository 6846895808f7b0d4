// The Slurm jobs of this window's builds: each one's state and log, and a way to cancel it.
import fs from "node:fs";
import * as vscode from "vscode";
import { describeEdition } from "../../project/editions";
import type { JobView } from "../../slurm/job";
import { isActive, STATE_WORDS, type JobState } from "../../slurm/states";
import { registerHandlers } from "../commands";

const LOG_SCHEME = "selvage-job";

/** No file watcher hears of what another machine writes. */
const LOG_REFRESH_MS = 2000;

const FAILED = "testing.iconFailed";

const LOOKS: Record<JobState, [label: string, icon: string, colour?: string]> = {
  queued: ["queued", "history"],
  running: ["running", "loading~spin"],
  completed: ["finished", "pass", "testing.iconPassed"],
  failed: ["failed", "error", FAILED],
  timeout: ["out of time", "watch", FAILED],
  "out-of-memory": ["out of memory", "error", FAILED],
  "node-failure": ["node failed", "error", FAILED],
  preempted: ["preempted", "debug-pause", "editorWarning.foreground"],
  cancelled: ["cancelled", "circle-slash"],
  lost: ["lost", "question", "editorWarning.foreground"],
};

export class JobsView implements vscode.Disposable {
  /** By the path of the log. */
  private readonly jobs = new Map<string, JobView>();
  private readonly didChange = new vscode.EventEmitter<void>();
  private readonly didChangeLog = new vscode.EventEmitter<vscode.Uri>();
  private readonly registrations: vscode.Disposable;
  private timer?: NodeJS.Timeout;

  constructor() {
    const find = (log: unknown): JobView | undefined => this.jobs.get(String(log));
    this.registrations = vscode.Disposable.from(
      this.didChange,
      this.didChangeLog,
      vscode.window.registerTreeDataProvider<string>("selvage.jobs", {
        onDidChangeTreeData: this.didChange.event,
        getChildren: (parent) => (parent ? [] : [...this.jobs.keys()].sort()),
        getTreeItem: (log) => itemOf(find(log) as JobView),
      }),
      vscode.workspace.registerTextDocumentContentProvider(LOG_SCHEME, {
        onDidChange: this.didChangeLog.event,
        provideTextDocumentContent: ({ query }) => readLog(find(query)),
      }),
      registerHandlers({
        async showJobLog(log) {
          const job = find(log);
          if (job) await vscode.window.showTextDocument(logUri(job));
        },
        cancelJob: (log) => find(log)?.cancel(),
      }),
    );
  }

  /** For the start of a build. */
  forgetEnded(): void {
    for (const [log, { state }] of this.jobs) if (!isActive(state)) this.jobs.delete(log);
    this.didChange.fire();
  }

  show(job: JobView): void {
    if (this.jobs.size === 0)
      void vscode.commands.executeCommand("setContext", "selvage.hasJobs", true);
    this.jobs.set(job.log, job);
    this.didChange.fire();
    this.didChangeLog.fire(logUri(job));
    this.timer ??= setInterval(() => this.refreshLogs(), LOG_REFRESH_MS);
  }

  dispose(): void {
    clearInterval(this.timer);
    this.registrations.dispose();
  }

  private refreshLogs(): void {
    const active = [...this.jobs.values()].filter(({ state }) => isActive(state));
    for (const job of active) this.didChangeLog.fire(logUri(job));
    if (active.length > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }
}

function nameOf({ notebook }: JobView): string {
  return describeEdition(notebook, notebook.project.root).replace(/^analysis\//, "");
}

function itemOf(job: JobView): vscode.TreeItem {
  const { id = "", state, detail, log } = job;
  const [label, icon, colour] = LOOKS[state];
  return {
    id: log,
    label: nameOf(job),
    description: [label, detail, id && `· ${id}`].filter(Boolean).join(" "),
    tooltip: ["Job", id, STATE_WORDS[state], detail].filter(Boolean).join(" "),
    iconPath: new vscode.ThemeIcon(icon, colour ? new vscode.ThemeColor(colour) : undefined),
    contextValue: isActive(state) ? "active" : "ended",
    command: { title: "Show log", command: "selvage.showJobLog", arguments: [log] },
  };
}

function logUri(job: JobView): vscode.Uri {
  return vscode.Uri.from({ scheme: LOG_SCHEME, path: `/${nameOf(job)}.log`, query: job.log });
}

async function readLog(job: JobView | undefined): Promise<string> {
  if (!job) return "This job is no longer listed.";
  return fs.promises.readFile(job.log, "utf8").catch(() => "The job has not written a log.");
}
