// The commands that write files: builds, exports and a new project.
import path from "node:path";
import * as vscode from "vscode";
import type { Notebook } from "../../../server/document/model";
import { buildAll } from "../../build/build";
import { count } from "../../checks/check";
import { writeDocument } from "../../export/document";
import { writeBundle, writeScript } from "../../export/export";
import { findPandoc } from "../../export/pandoc";
import { Interrupted } from "../../kernels/kernel";
import { knitDocument } from "../../page/knitDocument";
import { describeEdition, resolveEditions } from "../../project/editions";
import { createProject } from "../../project/init";
import { listNotebooks } from "../../provenance/status";
import { withAllVariants } from "../../provenance/variants";
import { showBuildProblems } from "../buildProblems";
import { uriOf } from "../links";
import { plainText, showFailure } from "../messages";
import { chosenPage } from "../pageSetting";
import { withProgress } from "../progress";
import { chosenR } from "../rSetting";
import { saveForPublish } from "../saving";
import type { JobsView } from "./jobsView";
import { choosePlacement } from "./placement";

/** Builds what is outdated of `files`, or of the whole project, with every variant. */
export async function buildOutdated(
  jobsView: JobsView,
  root: string,
  files = listNotebooks(root),
): Promise<void> {
  for (const notebook of await resolveEditions(files)) await saveForPublish(notebook);
  const notebooks = (await resolveEditions(files)).flatMap(withAllVariants);
  const uri = uriOf(root);
  const results = await withProgress("Building", async ({ signal, onProgress }) => {
    const { executor, jobs } = choosePlacement(uri, notebooks, jobsView, onProgress);
    let done = 0;
    const built = await buildAll(notebooks, {
      ...{
        jobs,
        executor,
        signal,
        r: chosenR(uri),
        format: chosenPage(uri),
        target: "html",
        useCache: true,
        onlyOutdated: true,
      },
      onProgress: (notebook, message, kind, located) =>
        onProgress(
          kind === "warning"
            ? message
            : `${done} of ${notebooks.length}. ${describeEdition(notebook, root)}: ${message}`,
          kind,
          located,
        ),
      onDone({ notebook, status }, finished) {
        done = finished;
        if (status === "built") showBuildProblems([], [notebook.document.file]);
      },
    }).finally(() => executor.close(signal));
    if (signal.aborted) throw new Interrupted();
    return built;
  });
  if (!results) return;
  for (const { error } of results.filter(({ status }) => status === "failed")) showFailure(error);
  const tally = (wanted: string): number =>
    results.filter(({ status }) => status === wanted).length;
  const rest = [
    ["current", "up to date"],
    ["failed", "failed"],
    ["skipped", "waiting for those"],
  ].flatMap(([status = "", words]) => (tally(status) ? `${tally(status)} ${words}` : []));
  void vscode.window.showInformationMessage(
    `${[`Built ${count(tally("built"), "page")}`, ...rest].join("; ")}.`,
  );
}

export async function exportNotebook(
  notebook: Notebook,
  format: "R" | "zip" | "docx" | "pdf",
): Promise<void> {
  const { document } = notebook;
  const r = chosenR(uriOf(document.file));
  if (format === "R")
    return void (await vscode.window.showTextDocument(uriOf(writeScript(notebook))));
  if (format !== "zip") findPandoc(format);
  const file = await withProgress(`Exporting ${path.basename(document.file)}`, async (task) => {
    if (format === "zip")
      return writeBundle(notebook, { ...task, r, format: chosenPage(uriOf(document.file)) });
    const choice = { kind: "extension", extension: format } as const;
    const knitted = await knitDocument(notebook, { ...task, r, format: choice });
    if (knitted.error) throw knitted.error;
    return writeDocument(knitted, format, task);
  });
  if (!file) return;
  void vscode.window
    .showInformationMessage(
      plainText(`Wrote ${vscode.workspace.asRelativePath(file)}.`),
      "Show in Explorer",
    )
    .then((choice) => choice && vscode.commands.executeCommand("revealInExplorer", uriOf(file)));
}

export async function newProject(): Promise<void> {
  const [uri] =
    (await vscode.window.showOpenDialog({
      title: "Folder for the new project",
      openLabel: "Create project here",
      canSelectFiles: false,
      canSelectFolders: true,
    })) ?? [];
  if (!uri) return;
  const warn = (message: string): void => void vscode.window.showWarningMessage(plainText(message));
  const notebook = vscode.Uri.file(await createProject(uri.fsPath, warn));
  if (vscode.workspace.getWorkspaceFolder(notebook)) await vscode.window.showTextDocument(notebook);
  else
    await vscode.commands.executeCommand("vscode.openFolder", uri, {
      forceNewWindow: !!vscode.workspace.workspaceFolders,
    });
}
