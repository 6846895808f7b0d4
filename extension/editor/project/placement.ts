// Where the editor's builds run, and how many notebooks at a time.
import * as vscode from "vscode";
import type { Notebook } from "../../../server/document/model";
import { localExecutor, type Executor } from "../../build/executor";
import type { OnProgress } from "../../run/progress";
import { DEFAULT_JOBS, SlurmExecutor } from "../../slurm/executor";
import type { JobsView } from "./jobsView";

/** The caller closes the executor when the build has ended. */
export function choosePlacement(
  uri: vscode.Uri,
  notebooks: Notebook[],
  view: JobsView,
  onProgress: OnProgress,
): { executor: Executor; jobs: number } {
  const settings = vscode.workspace.getConfiguration("selvage", uri);
  const jobs = Math.max(1, settings.get("buildJobs", 2));
  if (settings.get("buildOn") !== "slurm") return { executor: localExecutor, jobs };
  let isShown = false;
  const executor = new SlurmExecutor(notebooks, {
    onProgress,
    onJob(job) {
      if (!isShown) view.forgetEnded();
      view.show(job);
      if (!isShown)
        void vscode.commands.executeCommand("selvage.jobs.focus", { preserveFocus: true });
      isShown = true;
    },
  });
  // The setting's own default is meant for one machine.
  const { globalValue, workspaceValue, workspaceFolderValue } = settings.inspect("buildJobs") ?? {};
  const isChosen = (globalValue ?? workspaceValue ?? workspaceFolderValue) !== undefined;
  return { executor, jobs: isChosen ? jobs : DEFAULT_JOBS };
}
