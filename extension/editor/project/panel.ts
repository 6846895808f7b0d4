import path from "node:path";
import * as vscode from "vscode";
import { describeError, UserError } from "../../../server/base/errors";
import { realLocation } from "../../../server/base/paths";
import { installPackage, makeTargets } from "../../checks/fixes";
import { reviewNotebook, type Review } from "../../checks/review";
import { recallVerification } from "../../compare/verify";
import type { Version } from "../../git/log";
import { initRepository } from "../../git/repository";
import { pageFile, projectFolder } from "../../project/layout";
import { notebookHistory, publishedScripts, scriptsOf } from "../../provenance/history";
import { describeHistory } from "../../provenance/labels";
import { findCommittedReport } from "../../provenance/status";
import { revealLocation, unsavedFiles } from "../documents";
import { showFailure } from "../messages";
import type { Notebooks } from "../notebooks";
import type { OpenNotebook } from "../openNotebook";
import { withProgress } from "../progress";
import { chosenR } from "../rSetting";
import { throttle } from "../throttle";
import { openPanel } from "../views/webview";
import { GitWatcher } from "./gitWatcher";
import type { FromPanel, ToPanel } from "./panelModel";
import { describePanel, nameOfVersion } from "./panelState";
import { openVersion } from "./pastVersions";

/** The checks and past versions of the notebook that was last in use. */
export class ReproducibilityPanel {
  readonly panel: vscode.WebviewPanel;
  private readonly refreshing = throttle(300, () => this.refresh());
  private readonly git = new GitWatcher(() => {
    this.history = undefined;
    this.refreshing.request();
  });
  private shown?: { notebook: OpenNotebook; review: Review; versions: Version[] };
  /** Kept through edits, since only git can change it. */
  private history?: { subject: string; versions: Promise<Version[]> };
  private work = Promise.resolve();
  private isDue = false;
  /** The user has asked for `_targets.R` to be run, once. */
  private mayRunCode = false;

  constructor(
    extension: vscode.Uri,
    private readonly notebooks: Notebooks,
  ) {
    this.panel = openPanel(extension, "reproducibility", "Reproducibility");
    const subscriptions = vscode.Disposable.from(
      this.refreshing,
      this.git,
      notebooks.onDidChange(this.refreshing.request),
      this.panel.onDidChangeViewState(this.refreshing.request),
      this.panel.webview.onDidReceiveMessage((message: FromPanel) =>
        this.receive(message).catch(showFailure),
      ),
    );
    this.panel.onDidDispose(() => subscriptions.dispose());
  }

  /** One look at a time, and at most one waiting. */
  refresh(): void {
    if (this.isDue) return;
    this.isDue = true;
    this.work = this.work
      .then(async () => {
        this.isDue = false;
        if (!this.panel.visible) return;
        const message = await this.look().catch((error: unknown): ToPanel => {
          if (!(error instanceof UserError)) console.error(error);
          return {
            notice: describeError(error, path.dirname(this.notebooks.recentUri?.fsPath ?? "")),
          };
        });
        await this.panel.webview.postMessage(message);
      })
      .catch(() => undefined);
  }

  private async look(): Promise<ToPanel> {
    const open = this.notebooks.find(this.notebooks.activeUri ?? this.notebooks.recentUri);
    if (!open) return { notice: "Open a notebook to see its checks and past versions." };
    const { notebook } = open.session;
    const factOptions = {
      r: chosenR(open.uri),
      mayStartR: true,
      mayRunCode: this.mayRunCode,
      unsaved: unsavedFiles(),
    };
    this.mayRunCode = false;
    const review = await reviewNotebook(notebook, await open.session.runRecords(), factOptions);
    const { git, report } = review;
    this.git.add(git?.repository);
    const scripts = [...publishedScripts(notebook), ...scriptsOf(notebook, report)];
    const subject = JSON.stringify([
      pageFile(notebook),
      git?.head,
      [...new Set([...notebook.codeFiles, ...scripts])].sort(),
    ]);
    if (this.history?.subject !== subject)
      this.history = {
        subject,
        versions: git ? notebookHistory(git.repository, notebook, scripts) : Promise.resolve([]),
      };
    let historyTrouble = review.gitTrouble;
    const versions = await this.history.versions.catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      [this.history, historyTrouble] = [undefined, error.message];
      return [];
    });
    const page = realLocation(pageFile(notebook));
    const published = git && (await findCommittedReport(page, git));
    this.shown = { notebook: open, review, versions };
    const state = describePanel(
      notebook,
      review,
      versions,
      recallVerification(page, published?.commit),
    );
    const { isShallow } = git?.repository ?? {};
    return {
      state: { ...state, versionsNote: describeHistory(versions, { historyTrouble, isShallow }) },
    };
  }

  private async receive(message: FromPanel): Promise<void> {
    const { notebook, review, versions } = this.shown ?? {};
    if (message.action === "ready" || !notebook || !review) return this.refresh();
    if (message.action === "fix") await this.fix(message.id, notebook, review);
    else if (!("commit" in message))
      await vscode.commands.executeCommand(`selvage.${message.action}`, notebook.uri);
    else if (message.action === "compare-version")
      await vscode.commands.executeCommand("selvage.compare", notebook.uri, message.commit);
    else {
      const version = versions?.find(
        (each) =>
          each.commit === message.commit &&
          nameOfVersion(notebook.session.notebook, each) === message.file,
      );
      if (version && review.git) await openVersion(review.git.repository, version, message.action);
    }
    this.refresh();
  }

  private async fix(
    id: string,
    notebook: OpenNotebook,
    { checks, checkFacts }: Review,
  ): Promise<unknown> {
    const { action, location } = checks.find((check) => check.id === id)?.fix ?? {};
    const r = chosenR(notebook.uri);
    switch (action) {
      case "open":
        return location && revealLocation(location);
      case "publish":
        return vscode.commands.executeCommand("selvage.publish", notebook.uri);
      case "run":
      case "run-afresh":
        return notebook.run((session) =>
          session.runAll({ ignoringCache: action === "run-afresh" }),
        );
      case "git-init":
        return initRepository(projectFolder(notebook.session.notebook));
      case "install-package":
        await withProgress("Installing the package", ({ signal }) =>
          installPackage(checkFacts, { r, signal }),
        );
        return notebook.update();
      case "make-targets":
        await withProgress("Making targets", ({ signal }) =>
          makeTargets(checkFacts, { r, signal }),
        );
        return (this.mayRunCode = true);
      case "ask-targets":
        return (this.mayRunCode = true);
    }
  }
}
