// The commands and views that work on a project: checks, publishing, comparing and building.
import path from "node:path";
import * as vscode from "vscode";
import { UserError } from "../../../server/base/errors";
import type { Notebook } from "../../../server/document/model";
import { findDue } from "../../build/outdated";
import { verify } from "../../compare/verify";
import { resolveEditions } from "../../project/editions";
import { registerHandlers } from "../commands";
import { isNotebook } from "../documents";
import { uriOf } from "../links";
import { checkTrust, plainText } from "../messages";
import type { Notebooks } from "../notebooks";
import type { OpenNotebook } from "../openNotebook";
import { withProgress } from "../progress";
import { chosenR } from "../rSetting";
import { saveForPublish } from "../saving";
import { buildOutdated, exportNotebook, newProject } from "./building";
import { showComparison } from "./compare";
import { JobsView } from "./jobsView";
import { findProjects, NotebookItem, registerNotebooksView, statusesOf } from "./notebooksView";
import { ReproducibilityPanel } from "./panel";
import { registerPastVersions } from "./pastVersions";
import { publishEditions } from "./publish";
import { registerVariantStatus, selectVariant } from "./variants";

export function registerProject(notebooks: Notebooks, extension: vscode.Uri): vscode.Disposable {
  let panel: ReproducibilityPanel | undefined;
  const jobsView = new JobsView();

  const open = (resource: unknown): Promise<OpenNotebook> => {
    const uri =
      resource instanceof vscode.Uri && isNotebook(resource) ? resource : notebooks.activeUri;
    if (!uri) throw new UserError("Open an .Rmd or .qmd file first. A new one must be saved.");
    return notebooks.open(uri);
  };

  /** These commands read the disk. */
  const saved = async (resource: unknown): Promise<Notebook> => {
    const { notebook } = (await open(resource)).session;
    await saveForPublish(notebook);
    return (
      await resolveEditions([{ file: notebook.document.file, variant: notebook.variant }])
    )[0] as Notebook;
  };

  const chooseProject = async (): Promise<string | undefined> => {
    const roots = await findProjects();
    if (roots.length === 0) throw new UserError("There is no notebook in this workspace.");
    return roots.length > 1
      ? vscode.window.showQuickPick(roots, { title: "Which project?" })
      : roots[0];
  };

  const trusted: Record<string, (resource?: unknown, detail?: unknown) => unknown> = {
    async publish(resource) {
      if (resource instanceof NotebookItem) return publishEditions([resource.status]);
      const { document, variant } = (await open(resource)).session.notebook;
      return publishEditions([{ file: document.file, variant }]);
    },
    async publishOutdated() {
      const root = await chooseProject();
      if (root) await publishEditions(await findDue(await statusesOf(root)));
    },
    showReproducibility() {
      if (panel) return panel.panel.reveal();
      panel = new ReproducibilityPanel(extension, notebooks);
      panel.panel.onDidDispose(() => (panel = undefined));
    },
    async verify(resource) {
      const { uri, session } = await open(resource);
      const name = path.basename(uri.fsPath);
      const outcome = await withProgress(`Verifying ${name}`, (task) =>
        verify(session.notebook, { ...task, r: chosenR(uri) }),
      );
      panel?.refresh();
      if (!outcome) return;
      if (outcome.status === "reproduced")
        return void vscode.window.showInformationMessage(plainText(`${name} was reproduced.`));
      void vscode.window
        .showWarningMessage(
          plainText(`${name} was not reproduced. ${outcome.message}`),
          ...(panel?.panel.visible ? [] : ["Details"]),
        )
        .then((choice) => choice && vscode.commands.executeCommand("selvage.showReproducibility"));
    },
    compare: async (resource, from) =>
      showComparison(await saved(resource), typeof from === "string" ? from : undefined),
    async buildProject() {
      const root = await chooseProject();
      if (root) await buildOutdated(jobsView, root);
    },
    async buildVariants(resource) {
      const { project, document } = await saved(resource);
      await buildOutdated(jobsView, project.root, [document.file]);
    },
    bundle: async (resource) => exportNotebook(await saved(resource), "zip"),
    exportWord: async (resource) => exportNotebook(await saved(resource), "docx"),
    exportPdf: async (resource) => exportNotebook(await saved(resource), "pdf"),
    newProject,
  };

  return vscode.Disposable.from(
    jobsView,
    registerNotebooksView(),
    registerPastVersions(),
    registerVariantStatus(notebooks),
    registerHandlers({
      ...Object.fromEntries(
        Object.entries(trusted).map(([name, handler]) => [
          name,
          (...given: unknown[]) => checkTrust() && handler(...given),
        ]),
      ),
      tangle: async (resource) => exportNotebook(await saved(resource), "R"),
      selectVariant: async (resource) => selectVariant(await open(resource)),
      async openEdition(item) {
        if (!(item instanceof NotebookItem)) return;
        const uri = uriOf(item.status.file);
        await vscode.commands.executeCommand("vscode.open", uri, vscode.ViewColumn.One);
        await (await notebooks.open(uri)).useVariant(item.status.variant?.name);
      },
    }),
    { dispose: () => panel?.panel.dispose() },
  );
}
